import { LINE } from '../../workloads/kit/region.js';
import { fitLadder, type Ladder, loadNs, translationNs } from './ladder.js';
import { bandwidthLoops, LOOPS, MEMORY_LOOPS, PAGE, RUNGS } from './plan.js';
import { type ProbeLoop, WORK_INSTRUCTIONS } from './walk.js';

// The settings that follow from a few loops' times by arithmetic.

export type Found = Record<string, number | boolean>;
export type TimeOf = (loop: ProbeLoop) => number;

const HUGE_PAGE = 2 ** 21;
const CHANNELS = 8;
/** After a restart, the probe's branch needs this long to reach its next condition beyond what its loop takes anyway. */
const BRANCH_LEAD_CYCLES = 2;

function core(timeOf: TimeOf, threads: number): Found {
  const ghz = 100 / timeOf('clock');
  const width = WORK_INSTRUCTIONS / (timeOf('work') * ghz);
  // Half of the random branches go the other way.
  const mispredictNs = 2 * (timeOf('random-branch') - timeOf('steady-branch'));
  return {
    // Each CPU counts as a core, since a virtual machine cannot tell which share one.
    'cpu.cores': threads,
    'hyperThreads.enabled': false,
    'cpu.ghz': ghz,
    // As in the presets, chains and branches are taken to halve the rate of a trace that does not show them.
    'cpu.ipc': width / 2,
    'cpu.width': width,
    'cpu.mispredictCycles': Math.max(0, mispredictNs * ghz - BRANCH_LEAD_CYCLES),
    'cpu.syscallNs': timeOf('syscall'),
    ...(threads > 1 && { 'cpu.coherenceNs': timeOf('passing') }),
  };
}

function levels(ladder: Ladder, cycleNs: number): Found {
  const { l1, l2, l3, l1MissNs, l2MissNs } = ladder;
  // The chase adds what it loads to the next address, which takes a cycle.
  const l1Ns = ladder.l1Ns - cycleNs;
  // The model's tables have one place for each page, so pages a power of two apart would collide in an even one.
  const odd = (entries: number): number => Math.round(entries) | 1;
  const ways = Math.round(l1 / 64);
  const inSets = (lines: number): number => Math.round(lines / 1024) * 1024 * LINE;
  return {
    'caches.l1.size': ways * PAGE,
    'caches.l1.ways': ways,
    'caches.l1.latencyNs': l1Ns,
    'caches.l2.size': inSets(l2),
    'caches.l2.ways': 16,
    // Its sets depend on physical addresses, which small pages scatter.
    'caches.l2.hashed': true,
    'caches.l2.latencyNs': l1Ns + l1MissNs,
    'caches.l3.size': inSets(l3),
    'caches.l3.ways': 16,
    'caches.l3.latencyNs': l1Ns + l1MissNs + l2MissNs,
    'cpu.tlb.nearEntries': odd(ladder.near),
    'cpu.tlb.nearMissNs': ladder.nearMissNs,
    'cpu.tlb.entries': odd(ladder.tlb),
    'cpu.tlb.missNs': ladder.walkNs,
    'cpu.tlb.tablePages': 8 * odd(ladder.tables / 8),
    'cpu.tlb.tableMissNs': ladder.tableMissNs,
  };
}

function device(name: 'pm' | 'dram', timeOf: TimeOf, ladder: Ladder, threads: number): Found {
  const { pages, latency } = MEMORY_LOOPS[name];
  const sparse = pages.bytes / PAGE;
  const hasSmallPages = timeOf(pages) > loadNs(ladder, sparse, 1) + translationNs(ladder, sparse) / 2;
  const pageBytes = hasSmallPages ? PAGE : HUGE_PAGE;
  const lines = latency.bytes / LINE;
  const beyondDram = timeOf(latency) - loadNs(ladder, lines, latency.bytes / pageBytes);
  const dramNs = ladder.l1Ns + ladder.l1MissNs + ladder.l2MissNs + ladder.l3MissNs;
  const loops = bandwidthLoops(name, threads);
  const lineNs = (access: keyof typeof loops): number =>
    (CHANNELS * timeOf(loops[access])) / loops[access].lines / threads;
  return {
    [name === 'pm' ? 'cpu.tlb.pageBytes' : 'cpu.tlb.dramPageBytes']: pageBytes,
    [`${name}.dimms`]: CHANNELS,
    [`${name}.readNs`]: Math.max(dramNs / 2, dramNs + beyondDram / Math.max(0.5, 1 - (ladder.l2 + ladder.l3) / lines)),
    [`${name}.translation.entries`]: 0,
    // A store both reads and writes its line.
    [`${name}.link.readNs`]: Math.min(lineNs('load'), lineNs('store') / 2),
    [`${name}.link.writeNs`]: Math.min(lineNs('ntstore'), lineNs('store') / 2),
  };
}

function flushes(timeOf: TimeOf, pmReadNs: number, isDevice: boolean): Found {
  const [clwbNs, syscallNs] = [timeOf(LOOPS.clwb), timeOf('syscall')];
  const pageNs = timeOf(LOOPS.clwbSeries[2]);
  const msyncFlushes = timeOf('msync') > 1.5 * syscallNs + pageNs;
  return {
    'flush.clwbEvicts': timeOf(LOOPS.clwbReload) > timeOf(LOOPS.clflushoptReload) - pmReadNs / 2,
    'flush.clflushWaits': timeOf(LOOPS.clflushSeries) > 2 * timeOf(LOOPS.clflushoptSeries),
    'flush.holdsLine': timeOf(LOOPS.clwbAgainUnfenced) > timeOf(LOOPS.clwbAgain) / 2,
    'flush.latencyNs': clwbNs,
    'flush.evictNs': Math.max(0, timeOf(LOOPS.clflushopt) - clwbNs),
    'flush.refetchNs': pmReadNs,
    'nonTemporal.latencyNs': timeOf(LOOPS.ntstore),
    'cpu.drainNs': Math.max(0, timeOf(LOOPS.clwbMfence) - clwbNs),
    'faults.enabled': true,
    'faults.newPageNs': isDevice ? 0 : Math.max(1, timeOf('fault') - timeOf('refault')),
    'faults.trapNs': timeOf('refault'),
    'persistence.msyncFlushes': msyncFlushes,
    'persistence.msyncNs': msyncFlushes ? syscallNs : timeOf('msync'),
    'persistence.msyncPageNs': msyncFlushes ? timeOf('msync') - syscallNs - pageNs : 0,
  };
}

/** What back-to-back loops cannot tell from the settings beside it, and so is part of those. */
const MERGED = [
  'cpu.fillTurnaroundNs',
  'cpu.evictionNs',
  'flush.turnaroundNs',
  'nonTemporal.turnaroundNs',
  'sharedChannel.readNs',
  'sharedChannel.writeNs',
];

/** `isDevice`: whether PM is other memory than DRAM. */
export async function readOff(timeOf: TimeOf, threads: number, isDevice: boolean): Promise<Found> {
  const ladder = await fitLadder(
    RUNGS.map((rung) => ({ lines: rung.bytes / rung.stride, pages: rung.bytes / PAGE, ns: timeOf(rung) })),
  );
  const found: Found = {
    ...core(timeOf, threads),
    ...levels(ladder, timeOf('clock') / 100),
    ...device('dram', timeOf, ladder, threads),
    ...device('pm', timeOf, ladder, threads),
    ...Object.fromEntries(MERGED.map((path) => [path, 0])),
  };
  // Two timings of the same memory differ only by chance, and the whole ladder says more than either.
  if (!isDevice) found['pm.readNs'] = found['dram.readNs'] = Number(found['caches.l3.latencyNs']) + ladder.l3MissNs;
  return { ...found, ...flushes(timeOf, Number(found['pm.readNs']), isDevice) };
}
