import { COUNTED_KINDS, type SiteCounts, type Totals } from '../../analysis/count.js';
import { isNoPmNote } from '../../analysis/durability/no-pm.js';
import { totalNs } from '../../replay/causes.js';
import { MODEL_VERSION, type OperationResult, type Run } from '../../replay/run.js';
import type { StoredRun, StoredTrace } from '../../results/store/records.js';
import { distinct, readable } from '../format.js';
import { type KindTotals, type OperationCost, type RunDigest, type TraceDigest, WHOLE_TRACE } from '../model.js';
import { bandsOf, histogramOf, timelinesOf } from './bins.js';
import { ObjectRanking } from './objects.js';
import { Profile } from './profile.js';

const [MOST_OPERATIONS, MOST_OPERATION_SITES, MOST_NOTES] = [100, 12, 20];

export function notesOf(notes: readonly string[]): string[] {
  const all = [...new Set(notes)];
  const rest = all.length > MOST_NOTES ? [`and ${all.length - MOST_NOTES} more notes`] : [];
  return [...all.slice(0, MOST_NOTES).map((note) => readable(note, 400)), ...rest];
}

/** By the time of all their calls together. */
export function costliestFirst({ operations }: Run): OperationResult[] {
  return operations.toSorted((a, b) => totalNs(b.stallNs) - totalNs(a.stallNs));
}

function costsOf({ operations, detail }: Run, names: readonly string[]): (OperationCost | null)[] {
  const results = new Map(operations.map(({ name, ...result }) => [name, result]));
  const latencies = new Map(detail.latencies.map(({ name, buckets }) => [name, buckets]));
  return names.map((name) => {
    const result = results.get(name);
    return result ? { ...result, histogram: histogramOf(latencies.get(name) ?? []) } : null;
  });
}

function digestRun(stored: StoredRun, names: readonly string[]): Omit<RunDigest, 'siteNs' | 'stackNs' | 'stalledNs'> {
  const { id, run, machine, modelVersion } = stored;
  const { timeNs, stallNs, media, writeAmplification, wear } = run;
  const outdated = `run ${id} is from version ${modelVersion} of the model, not ${MODEL_VERSION}; replay it again`;
  return {
    id,
    timeNs,
    stallNs,
    media,
    writeAmplification,
    wear,
    point: -1,
    machine: machine.name,
    description: readable(machine.description, 600),
    validation: readable(machine.validation.replaceAll('`', '"'), 1000),
    overridden: Object.keys(stored.settings).length > 0 || machine.name.endsWith(']'),
    domain: machine.memoryMode.enabled ? 'volatile' : machine.persistence.domain,
    warnings: notesOf([
      ...(modelVersion === MODEL_VERSION ? [] : [outdated]),
      ...run.warnings.filter((note) => !isNoPmNote(note)),
    ]),
    caches: run.caches.map((cache) => ({ ...cache, name: readable(cache.name) })),
    operations: costsOf(run, names),
    threads: run.threads.length,
    timelines: timelinesOf(run.detail.timelines),
    bands: bandsOf(run.detail.wear),
  };
}

function nonZero(totals: Partial<Totals>): KindTotals {
  const tally: KindTotals = {};
  for (const kind of COUNTED_KINDS) if (totals[kind]) tally[kind] = totals[kind];
  return tally;
}

function syncSites(sites: readonly SiteCounts[]): TraceDigest['operations'][number]['sites'] {
  return sites
    .filter(({ totals }) => totals.flushes || totals.fences)
    .slice(0, MOST_OPERATION_SITES)
    .map(({ site, totals }) => ({ site: readable(site), flushes: totals.flushes ?? 0, fences: totals.fences ?? 0 }));
}

export interface ReportedTrace extends StoredTrace {
  /** Found by reading the trace. A report of stored runs knows only what the recorder noted. */
  noPm?: string;
}

/** Sums up a trace and its runs, holding one run at a time. The first run ranks the operations. */
export function digestTrace(trace: ReportedTrace, runs: Iterable<StoredRun>): TraceDigest {
  const { name, hash, info, counts, noPm = info.notes.find(isNoPmNote) } = trace;
  const profile = new Profile(info.siteRules);
  for (const { stack, totals } of counts.stacks) profile.addCounts(stack, nonZero(totals));
  const ranking = new ObjectRanking(counts.objects ?? []);
  const counted = new Map(counts.operations.map((operation) => [operation.name, operation]));
  const digests: ReturnType<typeof digestRun>[] = [];
  let [names, events]: [string[], number] = [[], 0];
  for (const stored of runs) {
    if (digests.length === 0) names = operationsShown(stored.run);
    events = stored.events;
    profile.addRun(stored.run.detail.sites);
    ranking.addRun(stored.run);
    digests.push(digestRun(stored, names));
  }
  const { runs: profiles, ...places } = profile.result();
  const { costsByRun, ...objects } = ranking.result();
  const machines = distinct(digests.map(({ machine }) => machine));
  const labels = distinct([WHOLE_TRACE, ...names.map((operation) => operation || '(unnamed)')]).slice(1);
  const provenance = Object.entries(info.provenance).slice(0, MOST_NOTES);
  return {
    name,
    hash,
    events,
    ...places,
    ...objects,
    noPm: noPm && readable(noPm, 800),
    producer: readable(info.producer),
    unrecorded: info.unrecorded,
    chains: info.chains,
    provenance: Object.fromEntries(provenance.map(([key, value]) => [readable(key), readable(String(value), 400)])),
    totals: nonZero(counts.totals),
    operationCount: Math.max(counted.size, names.length),
    operations: names.map((operation, index) => {
      const { calls = 0, totals = {}, sites = [] } = counted.get(operation) ?? {};
      return { name: labels[index], calls, totals: nonZero(totals), sites: syncSites(sites) };
    }),
    runs: digests.map((digest, index) => ({
      ...digest,
      ...profiles[index],
      objectCosts: costsByRun[index],
      machine: machines[index],
    })),
  };
}

/** The operations that a report lists, in its order. */
export function operationsShown(firstRun: Run): string[] {
  return costliestFirst(firstRun)
    .slice(0, MOST_OPERATIONS)
    .map(({ name }) => name);
}
