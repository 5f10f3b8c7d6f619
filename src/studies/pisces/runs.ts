import type { Overrides } from '../../machine/load.js';
import type { GivenParams } from '../../workloads/kit/index.js';
import type { StudyContext } from '../common/study.js';
import { forEachOf, type Throughput, throughputs } from '../common/throughput.js';
import { piscesServer, SCALE } from './machine.js';

export const MOST_THREADS = 40;
export const WRITE_DELAYS_NS = [0, 300, 1000];
export const GROUP = 4;

interface Case {
  params: GivenParams;
  /** Transactions in a run with the most threads; fewer threads get down to a quarter of them. */
  ops: number;
  threads: number[];
}

const FINE = [1, 2, 4, 8, 12, 16, 20, 30, MOST_THREADS];
const COARSE = [1, 4, 10, 20, MOST_THREADS];
const STAMP = [1, 4, 16, 32, MOST_THREADS];
const SIX_MODULES = { 'pm.dimms': 6 };
const HASH = { structure: 'hashmap', size: 100_000 / SCALE, chain: 10 };
/** A buffer that these runs cannot fill, as the paper's was not filled. */
const ROOMY = { logSize: '4MiB' };

export const CASES = {
  hash20: { params: { ...HASH, updates: 20 }, ops: 8000, threads: FINE },
  hash40: { params: { ...HASH, updates: 40 }, ops: 6000, threads: FINE },
  bptree: { params: { size: 1e6 / SCALE, spread: 1000, updates: 40, removes: 0 }, ops: 3200, threads: COARSE },
  tpcc: { params: { benchmark: 'tpcc', fanout: 32, size: 1000, warm: false }, ops: 240, threads: COARSE },
  tatp: { params: { benchmark: 'tatp', fanout: 32, size: 200_000 / SCALE }, ops: 5000, threads: COARSE },
  kmeans: { params: { benchmark: 'kmeans', size: 2048, warmup: 0 }, ops: 1600, threads: STAMP },
  ssca2: { params: { benchmark: 'ssca2', size: 2 ** 18 / SCALE }, ops: 3200, threads: STAMP },
  vacation: { params: { ...HASH, benchmark: 'vacation' }, ops: 1600, threads: STAMP },
} satisfies Record<string, Case>;

export type CaseName = keyof typeof CASES;
export const COSTED = ['hash40', 'bptree', 'tpcc', 'tatp'] as const;
export type Costed = (typeof COSTED)[number];

/** Pisces's published throughput on one thread, which shows how much the authors' code does that ours does not. */
export const ONE_THREAD = { hash20: 1.9e6, tpcc: 28e3, tatp: 0.7e6 };
type Calibrated = keyof typeof ONE_THREAD;

export type Curve = (Throughput & { threads: number })[];

export interface PiscesResults {
  curves: Record<CaseName, { pisces: Curve; dudetm: Curve }>;
  ideal: Curve;
  /** Instructions added before each transaction, and the throughput on one thread without them. */
  calibration: Record<Calibrated, { think: number; before: number }>;
  /** The rest is with the most threads. */
  unflushed: Record<Costed, Throughput>;
  combined: Record<'bptree' | 'tpcc', Throughput>;
  mvcc: Record<'hash40' | 'bptree', Throughput>;
  byWriteDelay: Record<'hash40' | 'bptree', Throughput[]>;
  grouped: Throughput;
  /** The B+-tree with bandwidth to spare. */
  sixModules: { single: Throughput; grouped: Throughput };
}

class Runner {
  readonly think: Partial<Record<CaseName, number>> = {};
  private done = 0;

  constructor(private readonly context: StudyContext) {}

  async run(name: CaseName, threads: number, params: GivenParams, machines: Overrides[] = [{}]): Promise<Throughput[]> {
    const ops = Math.round(CASES[name].ops * (0.25 + (0.75 * threads) / MOST_THREADS));
    const all = {
      warmup: Math.round(ops / 4),
      ...CASES[name].params,
      ops,
      threads,
      think: this.think[name],
      ...params,
    };
    const results = await throughputs(all, await Promise.all(machines.map((set) => piscesServer(set))));
    this.context.progress(++this.done);
    return results;
  }

  async atMost(name: CaseName, params: GivenParams): Promise<Throughput> {
    return (await this.run(name, MOST_THREADS, params))[0];
  }

  async calibrate(name: Calibrated): Promise<{ think: number; before: number }> {
    const [{ sustained: before }] = await this.run(name, 1, { system: 'pisces' });
    const { cpu } = await piscesServer();
    const think = Math.max(0, Math.round((1e9 / ONE_THREAD[name] - 1e9 / before) * cpu.ghz * cpu.ipc));
    this.think[name] = think;
    return { think, before };
  }
}

/** The paper keeps DudeTM's persistent buffer in DRAM, so that its one persist thread keeps up. */
function dudetm(name: CaseName, system = 'dudetm'): GivenParams {
  const params = { system, log: 'dram' };
  // The pipeline takes a fixed time to fill, which in runs of different lengths would blur where scaling stops.
  if (name === 'hash20' || name === 'hash40') return { ...params, ops: CASES[name].ops };
  return name === 'kmeans' || name === 'vacation' ? { ...params, ...ROOMY } : params;
}

export async function runPisces(context: StudyContext): Promise<PiscesResults> {
  const runner = new Runner(context);
  const results = {
    ideal: [],
    calibration: {},
    unflushed: {},
    combined: {},
    mvcc: {},
    byWriteDelay: {},
  } as unknown as PiscesResults;
  const { writeNs } = (await piscesServer()).pm;
  const delayed = WRITE_DELAYS_NS.slice(1).map((delay) => ({ 'pm.writeNs': writeNs + delay }));

  /** Pisces with the most threads is replayed on other machines too. */
  async function pisces(name: CaseName, threads: number): Promise<Throughput> {
    const costed = COSTED.find((known) => known === name && threads === MOST_THREADS);
    const micro = costed === 'hash40' || costed === 'bptree' ? costed : undefined;
    const machines = [{}, ...(costed ? [{ 'persistence.flushes': 'drop' }] : []), ...(micro ? delayed : [])];
    const [usual, unflushed, ...slower] = await runner.run(name, threads, { system: 'pisces' }, machines);
    if (costed) results.unflushed[costed] = unflushed;
    if (micro) results.byWriteDelay[micro] = [usual, ...slower];
    return usual;
  }

  results.curves = await forEachOf(Object.keys(CASES) as CaseName[], async (name) => {
    if (name in ONE_THREAD) results.calibration[name as Calibrated] = await runner.calibrate(name as Calibrated);
    if (name === 'hash40' || name === 'bptree') runner.think[name] = runner.think.hash20;
    const curves: { pisces: Curve; dudetm: Curve } = { pisces: [], dudetm: [] };
    for (const threads of CASES[name].threads) {
      curves.pisces.push({ threads, ...(await pisces(name, threads)) });
      curves.dudetm.push({ threads, ...(await runner.run(name, threads, dudetm(name)))[0] });
      if (name !== 'bptree') continue;
      results.ideal.push({ threads, ...(await runner.run(name, threads, dudetm(name, 'dudetm-ideal')))[0] });
    }
    if (name === 'hash40' || name === 'bptree') results.mvcc[name] = await runner.atMost(name, { system: 'mvcc' });
    if (name === 'bptree') {
      const [single] = await runner.run(name, MOST_THREADS, { system: 'pisces' }, [SIX_MODULES]);
      const grouped = await runner.run(name, MOST_THREADS, { system: 'pisces', group: GROUP }, [{}, SIX_MODULES]);
      results.grouped = grouped[0];
      results.sixModules = { single, grouped: grouped[1] };
    }
    if (name === 'bptree' || name === 'tpcc') {
      results.combined[name] = await runner.atMost(name, { ...dudetm(name), combine: true });
    }
    return curves;
  });
  return results;
}
