import { CAUSE_NAMES, totalNs } from '../replay/causes.js';
import type { Run } from '../replay/run.js';
import type { Cell } from '../support/csv.js';
import type { Table } from './print.js';

const HOTTEST_SHOWN = 3;
const OBJECTS_SHOWN = 5;

/** The tables that show replays to people. The first has a row a run. */
export function runTables(runs: readonly Run[]): Table[] {
  const manyTraces = runs.some(({ trace }) => trace !== runs[0].trace);
  const table = (title: string, columns: string[], rowsOf: (run: Run) => Cell[][]): Table => ({
    title,
    columns: [...(manyTraces ? ['trace'] : []), 'machine', ...columns],
    rows: runs.flatMap((run) => rowsOf(run).map((row) => [...(manyTraces ? [run.trace] : []), run.machine, ...row])),
  });
  const causes = CAUSE_NAMES.filter((cause) => runs.some(({ stallNs }) => stallNs[cause]));
  return [
    table('Runs', ['events', 'time (ns)', 'media read (B)', 'media written (B)', 'write amplification'], (run) => [
      [run.events, run.timeNs, run.media.readBytes, run.media.writeBytes, run.writeAmplification],
    ]),
    table('Operations', ['operation', 'calls', 'mean (ns)', 'p50 (ns)', 'p99 (ns)', 'max (ns)'], ({ operations }) =>
      operations.map(({ name, calls, meanNs, p50Ns, p99Ns, maxNs }) => [name, calls, meanNs, p50Ns, p99Ns, maxNs]),
    ),
    table('Time by cause (%)', causes, ({ stallNs }) => [
      causes.map((cause) => Math.round((1000 * (stallNs[cause] ?? 0)) / (totalNs(stallNs) || 1)) / 10),
    ]),
    table('Placement', ['moved to DRAM (B)', 'of accesses to PM (%)'], ({ placement }) =>
      placement ? [[placement.dramBytes, 100 * placement.dramShare]] : [],
    ),
    table('Costliest objects', ['site', 'stalls (ns)', 'media read (B)', 'media written (B)'], ({ objects = [] }) =>
      objects
        .slice(0, OBJECTS_SHOWN)
        .map(({ site, stallNs, media }) => [site, totalNs(stallNs), media.readBytes, media.writeBytes]),
    ),
    table('Caches', ['level', 'hits', 'misses', 'written back by eviction', 'by flush'], ({ caches }) =>
      caches.map((cache) => [cache.name, cache.hits, cache.misses, cache.evictionWritebacks, cache.flushWritebacks]),
    ),
    table('Hottest media blocks', ['address', 'writes'], ({ hottestBlocks }) =>
      hottestBlocks.slice(0, HOTTEST_SHOWN).map(({ address, writes }) => [address, writes]),
    ),
  ];
}

/** A row for each run, with no operation, followed by one for each of its operations. */
export function runsAsCsv(runs: readonly Run[]): Table {
  const columns = ['trace', 'machine', 'operation', 'calls', 'timeNs', 'meanNs', 'p50Ns', 'p99Ns'];
  return {
    columns: [...columns, 'mediaReadBytes', 'mediaWriteBytes', 'events', 'writeAmplification'],
    rows: runs.flatMap(({ trace, machine, timeNs, media, events, writeAmplification, operations }) => [
      [trace, machine, '', '', timeNs, '', '', '', media.readBytes, media.writeBytes, events, writeAmplification],
      ...operations.map(({ name, calls, stallNs, meanNs, p50Ns, p99Ns, media: { readBytes, writeBytes } }) => {
        return [trace, machine, name, calls, totalNs(stallNs), meanNs, p50Ns, p99Ns, readBytes, writeBytes, '', ''];
      }),
    ]),
  };
}
