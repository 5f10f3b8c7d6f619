import type { Machine } from '../../machine/schema.js';
import type { GivenParams } from '../../workloads/kit/index.js';
import type { StudyContext } from '../common/study.js';
import { forEachOf, type Throughput, throughputRunner } from '../common/throughput.js';
import { CASE_NAMES, CASES, type CaseName, COSTED, MICRO, MOST_THREADS } from './cases.js';
import { bufferedCurve, type Curve, plainCurve, type ThreadedRun } from './curve.js';
import { piscesEmulator, piscesServer } from './machine.js';

export const WRITE_DELAYS_NS = [0, 300, 1000];
export const GROUP = 4;

/** The paper's example of a fence for flushes is mfence. */
const PISCES = { system: 'pisces', pfence: 'mfence' };
/** As in the paper, the persistent buffer is in DRAM, so that the one persist thread keeps up. No run fills these. */
const DUDETM = { system: 'dudetm', log: 'dram', logSize: '1MiB' };
/** Transactions that log about three times what the smallest buffers hold. */
const BLOCKING_OPS = { hash40: 60_000, bptree: 8000 };

/** Runs with the most threads, beside the curves. */
export interface MicroRuns {
  mvcc: Throughput;
  grouped: Throughput;
  /** DudeTM with buffers so small that its clients block, as the paper's do for most of a test. */
  blocked: Throughput;
  /** Pisces on the emulator, for each of `WRITE_DELAYS_NS`. */
  byWriteDelay: Throughput[];
}

export interface PiscesResults {
  curves: Record<CaseName, { pisces: Curve; dudetm: Curve }>;
  /** DudeTM-ideal on the B+-tree. */
  ideal: Curve;
  /** Pisces with the most threads, and its flushes dropped. */
  unflushed: Record<(typeof COSTED)[number], Throughput>;
  micro: Record<(typeof MICRO)[number], MicroRuns>;
}

function paramsOf(name: CaseName, threads: number, system: GivenParams): GivenParams {
  const ops = Math.round(CASES[name].ops * (0.25 + (0.75 * threads) / MOST_THREADS));
  return { warmup: Math.round(ops / 4), ...CASES[name].params, ops, threads, ...system };
}

export async function runPisces(context: StudyContext): Promise<PiscesResults> {
  const run = throughputRunner(context);
  const server = await piscesServer();
  const withoutFlushes = await piscesServer({ 'persistence.flushes': 'drop' });
  const emulators = await Promise.all(WRITE_DELAYS_NS.map(piscesEmulator));

  async function runOn(
    machine: Machine,
    name: CaseName,
    system: GivenParams,
    threads = MOST_THREADS,
  ): Promise<ThreadedRun> {
    const [result] = await run(paramsOf(name, threads, system), [machine]);
    return { ...result, threads };
  }

  function scaling(name: CaseName, system: GivenParams): Promise<ThreadedRun[]> {
    return Promise.all(CASES[name].threads.map((threads) => runOn(server, name, system, threads)));
  }

  async function bothSystems(name: CaseName): Promise<PiscesResults['curves'][CaseName]> {
    const [pisces, dudetm] = await Promise.all([scaling(name, PISCES), scaling(name, DUDETM)]);
    return { pisces: plainCurve(pisces), dudetm: bufferedCurve(dudetm, CASES[name].length) };
  }

  async function microRuns(name: (typeof MICRO)[number]): Promise<MicroRuns> {
    const [mvcc, grouped, blocked, byWriteDelay] = await Promise.all([
      runOn(server, name, { system: 'mvcc' }),
      runOn(server, name, { ...PISCES, group: GROUP, groupPersist: true }),
      runOn(server, name, { ...DUDETM, logSize: '4KiB', ops: BLOCKING_OPS[name] }),
      run(paramsOf(name, MOST_THREADS, PISCES), emulators),
    ]);
    return { mvcc, grouped, blocked, byWriteDelay };
  }

  const [curves, ideal, unflushed, micro] = await Promise.all([
    forEachOf(CASE_NAMES, bothSystems),
    scaling('bptree', { system: 'dudetm-ideal', log: 'dram' }).then(plainCurve),
    forEachOf(COSTED, (name) => runOn(withoutFlushes, name, PISCES)),
    forEachOf(MICRO, microRuns),
  ]);
  return { curves, ideal, unflushed, micro };
}
