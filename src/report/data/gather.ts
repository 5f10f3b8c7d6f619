import type { RunSummary, StoredRun } from '../../results/store/records.js';
import { breathe } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';
import { groupBy } from '../../support/group-by.js';
import { distinct } from '../format.js';
import type { Analyses, ReportData } from '../model.js';
import { digestTrace, type ReportedTrace } from './digest.js';
import { PointCollector } from './points.js';

export const MOST_RUNS = 10_000;
export const MOST_DETAILED_TRACES = 24;
const MOST_DETAILED_RUNS = 96;

export interface RunSource {
  get(id: number): StoredRun;
  trace(hash: string): ReportedTrace;
}

/** Reads runs into a page's data: all in brief, and in detail the first runs of the first traces. */
export async function gather(
  store: RunSource,
  runs: readonly RunSummary[],
  analyses: ReadonlyMap<number, Analyses> = new Map(),
): Promise<Omit<ReportData, 'crashes'>> {
  if (runs.length > MOST_RUNS) {
    throw new InputError(`a report holds ${MOST_RUNS} runs, not ${runs.length}; choose with --run or --machine`);
  }
  const groups = [...groupBy(runs, ({ trace, traceHash }) => `${traceHash}${trace}`).values()];
  const byName = groupBy(
    groups.map(([first]) => first),
    ({ trace }) => trace,
  );
  const isAmbiguous = ({ trace }: Pick<RunSummary, 'trace'>): boolean => byName.get(trace)?.length !== 1;
  const collector = new PointCollector();
  const points = new Map<number, number>();
  function* read(summaries: readonly RunSummary[]): Iterable<StoredRun> {
    for (const { id, trace } of summaries) {
      const stored = { ...store.get(id), trace };
      points.set(id, collector.add(stored, isAmbiguous(stored)));
      yield stored;
    }
  }

  const each = Math.floor(MOST_DETAILED_RUNS / Math.min(groups.length, MOST_DETAILED_TRACES));
  const names = distinct(
    groups.map(([first]) => first.trace + (isAmbiguous(first) ? ` (${first.traceHash.slice(0, 7)})` : '')),
  );
  const traces: ReportData['traces'] = [];
  for (const [index, group] of groups.entries()) {
    const detailed = index < MOST_DETAILED_TRACES ? each : 0;
    if (detailed > 0) {
      const digest = digestTrace(store.trace(group[0].traceHash), read(group.slice(0, detailed)));
      for (const run of digest.runs) Object.assign(run, { point: points.get(run.id), analyses: analyses.get(run.id) });
      traces.push({ ...digest, name: names[index] });
    }
    for (const _ of read(group.slice(detailed))) await breathe();
    await breathe();
  }
  return { traces, sweep: collector.result() };
}
