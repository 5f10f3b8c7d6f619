import type { Overrides } from '../../../machine/load.js';
import { plainNumber } from '../../../support/numbers.js';
import { judge } from '../../common/claims.js';
import { curves, valueAt } from '../../common/curves.js';
import { SERVER, withSmallCaches } from '../../common/server.js';
import type { StudyFindings } from '../../common/study.js';
import { timings } from '../../common/timings.js';

const [MIB, GIB] = [2 ** 20, 2 ** 30];
/** One for each 4 KiB of 360 MiB. */
const NODES = 92_160;
const MEMORY_MODE = { 'memoryMode.enabled': true };
const FLUSHES = ['clflush', 'clflushopt', 'clwb'] as const;

async function chaseNs(memory: string): Promise<number> {
  return (await timings('stream', { access: 'chase', memory, span: 8 * GIB, ops: 30_000 }, SERVER)).read.meanNs;
}

/** The DRAM cache starts empty, so this times the last of three laps. */
async function lapNs(memory: string, span: number, overrides?: Overrides): Promise<number> {
  const params = { access: 'chase', memory, span, block: 64 * Math.floor(span / NODES / 64), ops: 3 * NODES };
  const machine = await withSmallCaches(32, overrides);
  return (await timings('stream', params, machine, { warmUp: 0.85 })).read.meanNs;
}

export async function readLatency(): Promise<StudyFindings> {
  const [dram, pm, fits, dramAlike, tooLarge, pmAlike] = await Promise.all([
    chaseNs('dram'),
    chaseNs('pm'),
    lapNs('pm', 8 * GIB, MEMORY_MODE),
    lapNs('dram', 8 * GIB),
    lapNs('pm', 360 * MIB, { ...MEMORY_MODE, 'memoryMode.size': 192 * MIB }),
    lapNs('pm', 360 * MIB),
  ]);
  const bars = { DRAM: dram, PM: pm, 'memory mode, fits': fits, 'memory mode, too large': tooLarge };
  return {
    claims: [
      judge.ratio({
        id: 'read-latency',
        claim: 'Dependent random read, PM over DRAM',
        published: 3.3,
        predicted: pm / dram,
      }),
      judge.percent({
        id: 'memory-mode-fits',
        claim: 'Memory mode over DRAM, when the data fits',
        published: 10,
        predicted: 100 * (fits / dramAlike - 1),
        // memoryMode.lookupNs has no other source.
        fitted: true,
      }),
      judge.figure({
        id: 'memory-mode-too-large',
        claim: 'Memory mode over PM, when it does not',
        unit: '×',
        published: 1,
        predicted: tooLarge / pmAlike,
        cause:
          'A miss pays for the DRAM tag check before PM, and a cyclic chase never hits a line that shares its place.',
      }),
    ],
    figures: [
      {
        title: 'Figure 1: read latency',
        mark: 'bar',
        x: 'memory',
        y: 'ns',
        points: Object.entries(bars).map(([x, y]) => ({ series: 'dependent random read', x, y })),
      },
    ],
    notes: [
      'Memory mode: 360 MiB behind a DRAM cache of 192 MiB stand for 360 GB behind 192 GB, with L2 and L3 cut to a 32nd.',
    ],
  };
}

export async function writeLatency(): Promise<StudyFindings> {
  const points = await curves([...FLUSHES, 'non-temporal'], ['same', 'sequential', 'random'], async (way, pattern) => {
    const how = way === 'non-temporal' ? { access: 'nt' } : { access: 'store-flush', flush: way };
    return (await timings('stream', { ...how, pattern, block: 64, fence: true, span: 10 * GIB, ops: 4000 }, SERVER))
      .write.meanNs;
  });
  const [same, sequential, random] = ['same', 'sequential', 'random'].map((x) => valueAt(points, 'clwb', x));
  const streamed = valueAt(points, 'non-temporal', 'same');
  const flushed = Math.min(...FLUSHES.map((flush) => valueAt(points, flush, 'same')));
  return {
    claims: [
      judge.figure({
        id: 'barrier',
        claim: 'A persistency barrier, on lines in sequence',
        unit: 'ns',
        published: 100,
        predicted: sequential,
        fitted: true,
      }),
      judge.shape({
        id: 'same-line-slow',
        claim: 'Persisting one line again and again, against sequential and random',
        published: 'far slower',
        predicted: `${plainNumber(same)} ns against ${plainNumber(sequential)} and ${plainNumber(random)}`,
        holds: same >= 2 * Math.max(sequential, random),
        trend: same > Math.max(sequential, random),
        // pm.hotLine.readNs has no other source.
        fitted: true,
      }),
      judge.shape({
        id: 'same-line-non-temporal',
        claim: 'The best way to persist one line again and again',
        published: 'non-temporal',
        predicted: `non-temporal ${plainNumber(streamed)} ns, flushed ${plainNumber(flushed)}`,
        holds: streamed < flushed,
      }),
    ],
    figures: [{ title: 'Figure 2: persistent write latency', mark: 'bar', x: 'line', y: 'ns', points }],
    notes: [],
  };
}
