import { plainNumber } from '../../support/numbers.js';
import type { Figure, Study, StudyTable } from '../common/study.js';
import type { Throughput } from '../common/throughput.js';
import { at, piscesClaims, rateOf, TITLES } from './claims.js';
import { SCALE } from './machine.js';
import {
  CASES,
  type CaseName,
  type Curve,
  GROUP,
  MOST_THREADS,
  ONE_THREAD,
  type PiscesResults,
  runPisces,
  WRITE_DELAYS_NS,
} from './runs.js';

const NAMES = Object.keys(CASES) as CaseName[];
const MICRO = ['hash40', 'bptree'] as const;

function scalingFigure({ curves, ideal }: PiscesResults, name: CaseName): Figure {
  const lines: Record<string, Curve> = { Pisces: curves[name].pisces, DudeTM: curves[name].dudetm };
  if (name === 'bptree') lines['DudeTM-ideal'] = ideal;
  return {
    title: `Scaling: ${TITLES[name]}`,
    mark: 'line',
    x: 'threads',
    y: 'million transactions a second',
    points: Object.entries(lines).flatMap(([series, curve]) =>
      curve.map((point) => ({ series, x: point.threads, y: rateOf(name, point) / 1e6 })),
    ),
  };
}

function latencyFigures({ curves, mvcc, byWriteDelay }: PiscesResults): Figure[] {
  const y = 'read-only latency (ns)';
  const bySystem = MICRO.flatMap((name) =>
    Object.entries({ Pisces: at(curves[name].pisces), DudeTM: at(curves[name].dudetm), MVCC: mvcc[name] }).map(
      ([series, run]) => ({ series, x: TITLES[name], y: Number(run.readOnlyNs) }),
    ),
  );
  const byDelay = MICRO.flatMap((name) =>
    WRITE_DELAYS_NS.map((x, index) => ({ series: TITLES[name], x, y: Number(byWriteDelay[name][index].readOnlyNs) })),
  );
  return [
    { title: 'Read-only latency (Figure 9b)', mark: 'bar', x: 'structure', y, points: bySystem },
    {
      title: 'Readers beside slower writes (Figure 9c)',
      mark: 'line',
      x: 'added write latency (ns)',
      y,
      points: byDelay,
    },
  ];
}

function tables({ curves, ideal, calibration, combined, grouped, sixModules, mvcc }: PiscesResults): StudyTable[] {
  const rows = NAMES.flatMap((name) => {
    const systems: Record<string, Throughput | undefined> = {
      pisces: at(curves[name].pisces),
      ...(name === 'bptree' && {
        [`pisces, group=${GROUP}`]: grouped,
        'pisces, 6 modules': sixModules.single,
        [`pisces, group=${GROUP}, 6 modules`]: sixModules.grouped,
      }),
      mvcc: mvcc[name as keyof typeof mvcc],
      dudetm: at(curves[name].dudetm),
      'dudetm, combine': combined[name as keyof typeof combined],
      ...(name === 'bptree' && { 'dudetm-ideal': at(ideal) }),
    };
    return Object.entries(systems).flatMap(([system, run]) => {
      const figures = run && [rateOf(name, run) / 1e6, 100 * run.abortRate, run.readOnlyNs, run.readWriteNs];
      return figures
        ? [[TITLES[name], system, ...figures.map((value) => (value === null ? null : plainNumber(value)))]]
        : [];
    });
  });
  return [
    {
      title: `With ${MOST_THREADS} threads (not scored)`,
      columns: ['benchmark', 'system', 'million/s', 'aborts %', 'read-only ns', 'read-write ns'],
      rows,
    },
    {
      title: 'Software overhead, fitted to Pisces on one thread (not scored)',
      columns: ['benchmark', 'published million/s', 'predicted without it', 'instructions added'],
      rows: (Object.keys(ONE_THREAD) as (keyof typeof ONE_THREAD)[]).map((name) => [
        TITLES[name],
        plainNumber(ONE_THREAD[name] / 1e6),
        plainNumber(calibration[name].before / 1e6),
        calibration[name].think,
      ]),
    },
  ];
}

export default {
  name: 'pisces',
  paper: 'Pisces, a persistent transactional memory with snapshot isolation',
  async run(context) {
    const results = await runPisces(context);
    return {
      claims: piscesClaims(results),
      figures: [...NAMES.map((name) => scalingFigure(results, name)), ...latencyFigures(results)],
      tables: tables(results),
      notes: [
        "The machine is optane-100 at 2.5 GHz with the paper's 20 cores and two modules. Hyper-threads share a core's " +
          'caches and instruction rate, and the second socket adds its average share to the latency of coherence.',
        `The data, the L2 and L3 caches and the modules' translation caches are 1/${SCALE} of their size. TPC-C has ` +
          `${CASES.tpcc.params.size} items, not 100000. A run has at most ${CASES.hash20.ops} transactions. ` +
          'The hash table is assumed to have 10 keys a bucket, and 100000 keys before scaling.',
        "Every system runs extra instructions before each transaction, fitted to Pisces's published throughput on one " +
          "thread, which is no claim. The B+-tree takes the hash table's, and kmeans, ssca2 and vacation take none.",
        "DudeTM's rate is what it sustains, so its backlog counts; in kmeans and vacation, where the paper's buffers " +
          'did not fill, only the clients are timed.',
      ],
    };
  },
} satisfies Study;
