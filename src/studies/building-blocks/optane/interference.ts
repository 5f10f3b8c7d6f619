import { plainNumber } from '../../../support/numbers.js';
import { LOOKUP, NEIGHBOUR_NAMES } from '../../../workloads/stream/stream.workload.js';
import { alike, type Claim, judge } from '../../common/claims.js';
import { curves, valueAt } from '../../common/curves.js';
import { SERVER } from '../../common/server.js';
import type { FigurePoint, PaperFigure, StudyFindings } from '../../common/study.js';
import { type OperationTiming, timings } from '../../common/timings.js';

const [READERS, OTHERS] = [14, 10];
const TASKS = {
  scan: { pattern: 'sequential', block: 4096, ops: 96 },
  lookup: { pattern: 'random', block: LOOKUP.block, work: LOOKUP.work, ops: 2048 },
};
const MEMORIES = ['dram', 'pm'] as const;
const SCANS = { dram: { none: 113.5, log: 65.6, page: 49.2 }, pm: { none: 40.3, log: 15.6, page: 13 } };
const WRITERS = {
  log: { title: 'logging', bytes: 128, published: 6.4 },
  page: { title: 'page flushing', bytes: 16384, published: 9.2 },
};
const WRITER_NAMES = ['log', 'page'] as const;

const HELD_UP =
  "How long writes hold up reads of PM is fitted to another lab's random readers, and one rule serves scans and lookups.";
const NO_PRIORITY =
  'The model serves PM and DRAM in order of arrival on the channels that they share. The paper suggests that the controller puts PM first.';

type Task = keyof typeof TASKS;

function run(task: Task, memory: string, beside: string): Promise<Record<string, OperationTiming>> {
  const threads = { threads: READERS, others: OTHERS, span: 2 ** 33 };
  return timings('stream', { access: 'read', ...TASKS[task], ...threads, memory, beside }, SERVER);
}

function bandwidths(task: Task): Promise<FigurePoint[]> {
  return curves(MEMORIES, ['none', ...NEIGHBOUR_NAMES], async (memory, beside) => {
    return ((await run(task, memory, beside)).read.perSecond * TASKS[task].block) / 1e9;
  });
}

/** The share of its rate that a task keeps beside another. */
function kept(points: FigurePoint[], memory: string, beside: string): number {
  return valueAt(points, memory, beside) / valueAt(points, memory, 'none');
}

function scanClaims(scans: FigurePoint[]): Claim[] {
  const published = MEMORIES.flatMap((memory) =>
    (['none', ...WRITER_NAMES] as const).map((beside) =>
      judge.figure({
        id: `scan-${memory}-${beside === 'none' ? 'alone' : beside}`,
        claim: `${memory.toUpperCase()} scan on ${READERS} threads, ${beside === 'none' ? 'alone' : `beside ${WRITERS[beside].title}`}`,
        unit: 'GB/s',
        published: SCANS[memory][beside],
        predicted: valueAt(scans, memory, beside),
        cause: memory === 'pm' ? HELD_UP : undefined,
        // dram.link.readNs is worked out from the peak, and sharedChannel has no source but these scans.
        fitted: memory === 'dram',
      }),
    ),
  );
  return [
    ...published,
    judge.percent({
      id: 'scan-dram-beside-pm',
      claim: 'Slowdown of a DRAM scan beside a PM scan',
      published: 50,
      predicted: 100 * (1 - kept(scans, 'dram', 'scan-pm')),
      cause: NO_PRIORITY,
    }),
    judge.shape({
      id: 'scan-pm-beside-dram',
      claim: 'A PM scan beside a DRAM scan, over one alone',
      published: 'little slower',
      ...alike(kept(scans, 'pm', 'scan-dram')),
      cause: NO_PRIORITY,
    }),
    judge.shape({
      id: 'scan-dram-beside-lookups',
      claim: 'A DRAM scan beside lookups in DRAM or PM, whichever is worse, over one alone',
      published: 'little slower',
      ...alike(Math.min(kept(scans, 'dram', 'lookup-dram'), kept(scans, 'dram', 'lookup-pm'))),
      cause: "Lookups in DRAM take more of its bandwidth than the paper's did, whose time for each is estimated.",
    }),
  ];
}

function lookupClaims(scans: FigurePoint[], lookups: FigurePoint[]): Claim[] {
  const [worst] = NEIGHBOUR_NAMES.toSorted((a, b) => kept(lookups, 'dram', a) - kept(lookups, 'dram', b));
  const lost = (points: FigurePoint[], beside: string): number => 100 * (1 - kept(points, 'pm', beside));
  return [
    judge.shape({
      id: 'lookup-dram-worst',
      claim: 'What slows lookups in DRAM most',
      published: 'other uses of DRAM',
      predicted: `${worst}, to ${plainNumber(kept(lookups, 'dram', worst))}×`,
      holds: worst.endsWith('dram'),
      cause:
        'Writes to PM take the channels that it shares with DRAM, and the model makes a lookup wait for them as it does a scan.',
    }),
    ...WRITER_NAMES.map((beside) =>
      judge.shape({
        id: `lookup-pm-${beside}`,
        claim: `Slowdown of lookups in PM beside ${WRITERS[beside].title}, against that of a scan`,
        published: 'larger',
        predicted: `${plainNumber(lost(lookups, beside))}% against ${plainNumber(lost(scans, beside))}%`,
        holds: lost(lookups, beside) > lost(scans, beside),
        cause: HELD_UP,
      }),
    ),
  ];
}

async function writerClaim(name: keyof typeof WRITERS): Promise<Claim> {
  const { title, bytes, published } = WRITERS[name];
  return judge.figure({
    id: `writers-${name}`,
    claim: `Written by ${title} on ${OTHERS} threads, beside a DRAM scan`,
    unit: 'GB/s',
    published,
    predicted: ((await run('scan', 'dram', name))[name].perSecond * bytes) / 1e9,
    cause:
      "The paper does not say whether it counts whole lines or only the payload, and each writer's time for an entry is estimated.",
  });
}

function figure(tasks: string, points: FigurePoint[]): PaperFigure {
  return {
    title: `Figure 5: ${tasks} beside ${OTHERS} other threads`,
    mark: 'bar',
    x: 'other task',
    y: 'GB/s',
    points,
  };
}

export async function interference(): Promise<StudyFindings> {
  const [scans, lookups] = await Promise.all([bandwidths('scan'), bandwidths('lookup')]);
  const writers = await Promise.all(WRITER_NAMES.map(writerClaim));
  return {
    claims: [...scanClaims(scans), ...writers, ...lookupClaims(scans, lookups)],
    figures: [figure('scans', scans), figure('lookups', lookups)],
    notes: [
      `Interference: the other task has ${OTHERS} threads. As in the authors' code, a log entry is two lines that are stored and flushed, and a page is copied from DRAM.`,
    ],
  };
}
