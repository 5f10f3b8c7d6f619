import type { Machine } from '../machine/schema.js';
import { groupBy } from '../support/group-by.js';
import { hex } from '../trace/batch.js';
import { LIMITS } from '../trace/limits.js';
import { type Trace, traceWarnings } from '../trace/trace.js';
import { stallsOf, totalNs } from './causes.js';
import { Slot } from './codes.js';
import type { EngineOutput } from './engine-host.js';
import { operationResults } from './operation-results.js';
import type { DeviceTraffic, Run, RunDetail, WearResult } from './run.js';

type Row = Record<string, number>;

function rowsOf({ tables }: EngineOutput, table: string): Row[] {
  return [...(tables[table]?.values() ?? [])];
}

function timelines({ accounts }: EngineOutput): RunDetail['timelines'] {
  const samples = groupBy([...(accounts.timeline ?? []), ...(accounts.threads ?? [])], ([thread]) => thread);
  return [...samples].map(([thread, taken]) => {
    const spans = taken.map(([, account], index) => {
      const before = taken[index - 1]?.[1] ?? new Float64Array(Slot.Count);
      const stallNs = stallsOf(account.map((time, cause) => time - before[cause]));
      return { startNs: totalNs(stallsOf(before)), endNs: totalNs(stallsOf(account)), stallNs };
    });
    return { thread, spans: spans.filter(({ startNs, endNs }) => endNs > startNs) };
  });
}

function wearOf(
  { pm }: Machine,
  timeNs: number,
  writeBytes: number,
  blocksWritten: number,
  mostWrites: number,
): WearResult {
  const lifetime = (writesPerBlock: number): number | null =>
    pm.wear.endurance > 0 && writesPerBlock > 0 ? (pm.wear.endurance / writesPerBlock) * timeNs * 1e-9 : null;
  return {
    blocksWritten,
    mostWrites,
    lifetimeSeconds: lifetime(mostWrites),
    levelledLifetimeSeconds: lifetime(writeBytes / (pm.dimms * pm.wear.capacity)),
  };
}

const SHARED_THREADS = `only ${LIMITS.timedThreads} threads are timed apart: each later one follows an earlier one, and counts as part of it`;

function warningsOf(output: EngineOutput, { info }: Trace): string[] {
  const unfinished = rowsOf(output, 'unfinished').reduce((sum, { operations }) => sum + operations, 0);
  const unseen = info.unrecorded.filter((feature) => ['loads', 'flushes', 'fences'].includes(feature));
  return [
    ...traceWarnings(info),
    ...output.warnings,
    ...(unseen.length > 0 && info.level === 'cpu' ? [`not recorded, so not timed: ${unseen.join(', ')}`] : []),
    ...((info.threads ?? 0) > LIMITS.timedThreads ? [SHARED_THREADS] : []),
    ...(unfinished > 0 ? [`operations that had not ended are left out: ${unfinished}`] : []),
  ];
}

/** Turns the engine's raw numbers into a run. */
export function summarise(output: EngineOutput, trace: Trace, machine: Machine, events: number): Run {
  const { threads: threadAccounts = [], sites = [] } = output.accounts;
  const [[totals], [{ readBytes, writeBytes, ...pm }], [dram]] = ['totals', 'pm', 'dram'].map((name) =>
    rowsOf(output, name),
  );
  const threads = threadAccounts
    .map(([thread, account]) => ({ thread, timeNs: totalNs(stallsOf(account)), stallNs: stallsOf(account) }))
    .sort((a, b) => a.thread - b.thread);
  const timeNs = threads.reduce((most, thread) => Math.max(most, thread.timeNs), 0);
  const sum = new Float64Array(Slot.Count).map((_, slot) =>
    threadAccounts.reduce((all, [, one]) => all + one[slot], 0),
  );
  const { operations, latencies } = operationResults(output, trace.labels);
  const addressOf = ({ high, low }: Row): string =>
    hex(((BigInt(high) << 32n) | BigInt(low)) * BigInt(machine.pm.blockBytes));
  const hottestBlocks = rowsOf(output, 'hottest').map((row) => ({ address: addressOf(row), writes: row.writes }));
  const { adaptivePages: pages, uncacheablePages } = totals;
  return {
    trace: trace.name,
    machine: machine.name,
    events,
    timeNs,
    stallNs: stallsOf(sum),
    caches: rowsOf(output, 'caches').map(({ hits, misses, evictionWritebacks, flushWritebacks }, level) => ({
      name: Object.keys(machine.caches)[level],
      hits,
      misses,
      writebacks: evictionWritebacks + flushWritebacks,
      evictionWritebacks,
      flushWritebacks,
    })),
    media: { readBytes, writeBytes },
    writeAmplification: pm.receivedBytes > 0 ? writeBytes / pm.receivedBytes : 0,
    operations,
    ...(output.placement && { placement: output.placement }),
    threads,
    pm: pm as unknown as DeviceTraffic,
    dram: { readBytes: dram.readBytes, writeBytes: dram.writeBytes },
    ...(machine.memoryMode.enabled && { dramCache: rowsOf(output, 'dramCache')[0] as Run['dramCache'] }),
    hottestBlocks,
    wear: wearOf(machine, timeNs, writeBytes, totals.blocksWritten, hottestBlocks[0]?.writes ?? 0),
    dropped: { flushes: totals.droppedFlushes, fences: totals.droppedFences },
    persistConflicts: totals.persistConflicts,
    ...(pages > 0 && { adaptive: { pages, uncacheablePages } }),
    warnings: warningsOf(output, trace),
    detail: {
      latencies,
      sites: sites
        .map(([site, account]) => ({ site: trace.sites.get(site), stallNs: stallsOf(account) }))
        .filter(({ stallNs }) => totalNs(stallNs) > 0)
        .sort((a, b) => totalNs(b.stallNs) - totalNs(a.stallNs)),
      timelines: timelines(output).sort((a, b) => a.thread - b.thread),
      wear: rowsOf(output, 'bands')
        .sort((a, b) => a.high - b.high || a.low - b.low)
        .map((row) => ({
          address: addressOf(row),
          bytes: totals.blocksPerBand * machine.pm.blockBytes,
          writes: row.writes,
          mostWrites: row.mostWrites,
        })),
    },
  };
}
