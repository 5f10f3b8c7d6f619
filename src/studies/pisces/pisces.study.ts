import { plainNumber } from '../../support/numbers.js';
import type { PaperFigure, Study, StudyTable } from '../common/study.js';
import type { Throughput } from '../common/throughput.js';
import { CASE_NAMES, CASES, type CaseName, MICRO, MOST_THREADS, VACATION_CHAIN } from './cases.js';
import { piscesClaims } from './claims/index.js';
import { at, type Curve } from './curve.js';
import { SCALE } from './machine.js';
import { GROUP, type PiscesResults, runPisces, WRITE_DELAYS_NS } from './runs.js';

function curvesOf({ curves, ideal }: PiscesResults, name: CaseName): [string, Curve][] {
  const { pisces, dudetm } = curves[name];
  return Object.entries({ Pisces: pisces, DudeTM: dudetm, ...(name === 'bptree' && { 'DudeTM-ideal': ideal }) });
}

function scalingFigure(results: PiscesResults, name: CaseName): PaperFigure {
  return {
    title: `Scaling: ${CASES[name].title}`,
    mark: 'line',
    x: 'threads',
    y: 'million transactions a second',
    points: curvesOf(results, name).flatMap(([series, curve]) =>
      curve.map(({ threads, rate }) => ({ series, x: threads, y: rate / 1e6 })),
    ),
  };
}

function latencyFigures({ curves, micro }: PiscesResults): PaperFigure[] {
  const y = 'read-only latency (ns)';
  const bySystem = MICRO.flatMap((name) => {
    const runs: Record<string, Throughput> = {
      Pisces: at(curves[name].pisces, MOST_THREADS),
      DudeTM: micro[name].blocked,
      MVCC: micro[name].mvcc,
    };
    return Object.entries(runs).map(([series, run]) => ({ series, x: CASES[name].title, y: run.readOnlyNs }));
  });
  const byDelay = MICRO.flatMap((name) =>
    WRITE_DELAYS_NS.map((x, index) => ({
      series: CASES[name].title,
      x,
      y: micro[name].byWriteDelay[index].readOnlyNs,
    })),
  );
  return [
    { title: 'Read-only latency (Figure 9b)', mark: 'bar', x: 'structure', y, points: bySystem },
    { title: 'Readers beside slower writes (Figure 9c)', mark: 'line', x: 'delay of a flush (ns)', y, points: byDelay },
  ];
}

function mostThreadsTable(results: PiscesResults): StudyTable {
  const rows = CASE_NAMES.flatMap((name) =>
    curvesOf(results, name).map(([system, curve]) => {
      const { threads, rate, sustained, abortRate, readOnlyNs, readWriteNs } = curve[curve.length - 1];
      const figures = [rate / 1e6, sustained / 1e6, 100 * abortRate, readOnlyNs, readWriteNs];
      return [CASES[name].title, system, threads, ...figures.map((n) => (Number.isNaN(n) ? null : plainNumber(n)))];
    }),
  );
  return {
    title: 'With the most threads: the rate as the paper measures it, and what can be kept up for ever (not scored)',
    columns: ['benchmark', 'system', 'threads', 'M/s', 'sustained M/s', 'aborts %', 'read-only ns', 'read-write ns'],
    rows,
  };
}

export default {
  name: 'pisces',
  paper:
    'Jinyu Gu, Qianqian Yu, Xiayang Wang, Zhaoguo Wang, Binyu Zang, Haibing Guan and Haibo Chen, Pisces: A Scalable ' +
    'and Efficient Persistent Transactional Memory, USENIX Annual Technical Conference, 2019',
  async run(context) {
    const results = await runPisces(context);
    return {
      claims: piscesClaims(results),
      figures: [...CASE_NAMES.map((name) => scalingFigure(results, name)), ...latencyFigures(results)],
      tables: [mostThreadsTable(results)],
      notes: [
        "The machine is optane-100 at 2.5 GHz with the paper's two sockets, each of ten hyper-threaded cores and one " +
          'module. Both modules count as near, since the paper does not say where its data lay. Slower writes are ' +
          "tried on the paper's emulator, which is DRAM with a delay at each flush.",
        `The data, the L2 and L3 caches and the modules' translation caches are 1/${SCALE} of their size. TPC-C has ` +
          `${CASES.tpcc.params.size} items, not 100000. A run has at most ${CASES.hash20.ops} transactions, so the ` +
          'trees are timed at their first size.',
        `The first hash table is assumed to have 100000 keys before scaling, ten a bucket, and a group ${GROUP} ` +
          `transactions. The only fitted parameter is the ${VACATION_CHAIN} keys a bucket of vacation's tables.`,
        "The paper times only DudeTM's clients, so the millions of entries left in its buffers count as done. The " +
          "study adds them to the reproduce thread's rate. The B+-tree's tests last ten seconds, as the paper says, " +
          'and TPC-C, whose trees grow too, is assumed to. The hash tables, TATP and ssca2 are assumed to run so long ' +
          "that the buffers do not matter. kmeans logs the paper's 40 million entries, and vacation fits the buffers.",
      ],
    };
  },
} satisfies Study;
