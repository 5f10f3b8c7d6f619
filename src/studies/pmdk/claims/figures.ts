import type { PaperFigure, StudyTable } from '../../common/study.js';
import type { KeyOrder } from '../plan.js';
import type { PmdkResult } from '../predict.js';
import { COMPARED, ORDERS, RECORDS, type Results, SCALED, STORE_RUNS, YCSB_PHASES } from './sweeps.js';

const MILLIONS = 'million calls a second';
const millions = ({ machines }: PmdkResult): number => machines[0].callsPerSecond / 1e6;

function bySize(results: Results, title: string, benchmarks: string[], order?: KeyOrder): PaperFigure {
  const points = benchmarks
    .flatMap((benchmark) => results.where(benchmark, { order }))
    .map((result) => ({ series: result.benchmark, x: result.size ?? 0, y: millions(result) }));
  const full = order ? `${title}, ${order}` : title;
  return { title: full, mark: 'line', x: 'size (B)', y: MILLIONS, logX: true, logY: true, points };
}

function byThreads(title: string, cases: PmdkResult[]): PaperFigure {
  const points = cases.map((one) => ({ series: one.workload ?? one.benchmark, x: one.threads, y: millions(one) }));
  return { title, mark: 'line', x: 'threads', y: MILLIONS, logY: true, points };
}

export function figures(results: Results): PaperFigure[] {
  const writers = (libc: string): string[] => [`${libc}+persist`, `pmem_${libc}_persist`, `pmem_${libc}_nodrain`];
  const inBothOrders: [string, string[]][] = [
    ['libpmem', ['pmem_flush', 'pmem_persist', 'pmem_deep_persist', 'pmem_msync']],
    ['libpmem2', ['pmem2_persist_byte', 'pmem2_persist_line', 'pmem2_persist_page']],
    ['Copying', writers('memcpy')],
    ['Setting', writers('memset')],
  ];
  const objects = ['alloc', 'tx_alloc', 'free', 'tx_free'].map((call) => `pmemobj_${call}`);
  const scaled = SCALED.flatMap((benchmark) => {
    const order = benchmark.startsWith('pmemobj') ? 'sequential' : 'random';
    return results.where(benchmark, { size: 256, order, threads: undefined });
  });
  const locks = results.all
    .filter(({ benchmark }) => benchmark.endsWith('lock'))
    .map((one) => ({ series: one.benchmark, x: one.calls, y: millions(one) }));
  return [
    ...inBothOrders.flatMap(([title, benchmarks]) => ORDERS.map((order) => bySize(results, title, benchmarks, order))),
    bySize(results, 'Transactions of one snapshot', ['pmemobj_tx_add_range']),
    bySize(results, 'Allocation', objects),
    bySize(results, 'Logs and blocks', ['pmemlog_append', 'pmemblk_write', 'pmemblk_read']),
    byThreads('Scaling at 256 B', scaled),
    { title: 'Locks', mark: 'line', x: 'calls in a run', y: MILLIONS, points: locks },
    byThreads('YCSB on the hash map', results.where('ycsb', { records: RECORDS, threads: undefined })),
  ];
}

/** What durability by msync costs against a store made for PM. */
export function storeTable(results: Results): StudyTable {
  const runs: [string, string | undefined][] = [
    ...STORE_RUNS.map((run): [string, undefined] => [run, undefined]),
    ...YCSB_PHASES.map((phase): [string, string] => ['ycsb', phase]),
  ];
  return {
    title: 'The hash map and LMDB, per request of 1 KiB on one thread',
    columns: ['run', 'hash map (ns)', 'LMDB (ns)', 'ratio', 'hash map, written (B)', 'LMDB, written (B)'],
    rows: runs.map(([benchmark, workload]) => {
      const [map, lmdb] = (['hashmap', 'lmdb'] as const).map(
        (store) => results.one(benchmark, { store, workload, records: COMPARED }).machines[0],
      );
      const name = workload ? `ycsb ${workload}` : benchmark;
      const written = [map, lmdb].map(({ media }) => Math.round(media.writeBytes));
      return [name, map.meanNs, lmdb.meanNs, lmdb.meanNs / map.meanNs, ...written];
    }),
  };
}
