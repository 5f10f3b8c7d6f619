import { findNoPm } from '../analysis/durability/no-pm.js';
import type { RunSummary } from '../results/store/records.js';
import { type ResultStore, withStore } from '../results/store/store.js';
import { InputError } from '../support/errors.js';
import { sum } from '../support/statistics.js';
import { suggest } from '../support/suggest.js';
import { type Trace, withProgress } from '../trace/trace.js';
import { type AnalysisOptions, analyse } from './data/analyse.js';
import { type CrashOutcome, digestCrash } from './data/crashes.js';
import { operationsShown, type ReportedTrace } from './data/digest.js';
import { gather, MOST_DETAILED_TRACES, type RunSource } from './data/gather.js';
import { type WeighedTrace, weighTrace } from './data/limits.js';
import { chosenMachines, type MachineChoice, runsOfTrace, storedRuns } from './data/runs.js';
import { shrunk } from './data/shrink.js';
import { withSources } from './data/source/embed.js';
import { SourceShelf } from './data/source/shelf.js';
import type { Analyses, ReportData } from './model.js';

const MOST_ANALYSED_MACHINES = 4;
/** Machines after the first are checked, advised on and followed only while their work adds up to no more. */
const ANALYSED_WORK = 2_000_000;

export interface BuildOptions extends MachineChoice, AnalysisOptions {
  /** Without any, the report is of stored runs. */
  traces?: readonly Trace[];
  /** The ids of the stored runs to report; by default all. */
  runs?: readonly number[];
  db?: string;
  title?: string;
  /** Results of `crash`, whose counterexamples are shown. */
  crashes?: readonly CrashOutcome[];
  /** Folders and files from which to embed the source that the traces' call stacks name. By default none is. */
  sources?: readonly string[];
  /** A trace is read several times; this tells how far the current pass is. */
  onProgress?(events: number, total?: number): void;
}

function refuseMixedUp({
  traces = [],
  runs = [],
  set = [],
  calls,
  fixes,
  dramBudget,
  library,
  suppressions = [],
}: BuildOptions): void {
  if (traces.length > 0 && runs.length > 0) throw new InputError('report either traces or --run, not both');
  const needsTrace = {
    '--set': set.length,
    '--call': calls?.size,
    '--fixes': fixes,
    '--dram-budget': dramBudget !== undefined,
    '--library': library,
    '--suppress': suppressions.length,
  };
  const [flag] = Object.entries(needsTrace).find(([, given]) => given) ?? [];
  if (flag && traces.length === 0) throw new InputError(`${flag} needs a trace to replay; name its file`);
}

/** The runs to report, where to read them, and what was learnt from their traces. */
interface Material {
  source: RunSource;
  runs: RunSummary[];
  analyses?: Map<number, Analyses>;
}

async function fromTraces(
  store: ResultStore,
  given: readonly WeighedTrace[],
  options: BuildOptions,
): Promise<Material> {
  const machines = await chosenMachines(options);
  const traces = new Map<string, WeighedTrace & { runs: RunSummary[] }>();
  for (const weighed of given) {
    const runs = await runsOfTrace(store, weighed, machines, options.set);
    traces.set(`${runs[0].traceHash}${weighed.trace.name}`, { ...weighed, runs });
  }
  const detailed = [...traces.values()].slice(0, MOST_DETAILED_TRACES);
  const shown = detailed.map(({ runs }) => operationsShown(store.get(runs[0].id).run));
  for (const name of options.calls?.keys() ?? []) {
    const known = [...new Set(shown.flat())];
    const hint = known.length > 0 ? suggest(name, known) : 'there are none';
    if (!known.includes(name)) throw new InputError(`--call names no operation of the report: "${name}"; ${hint}`);
  }
  const allWork = sum(detailed.map(({ work }) => work));
  const analysed = Math.min(MOST_ANALYSED_MACHINES, 1 + Math.floor(ANALYSED_WORK / allWork));
  const analyses = new Map<number, Analyses>();
  const read = new Map<string, ReportedTrace>();
  for (const [index, { trace, work, runs }] of detailed.entries()) {
    const [{ traceHash }] = runs;
    const stored = store.trace(traceHash);
    // A recording of edited source can have the same events, and so the stored trace may be of the older source.
    const provenance = { ...stored.info.provenance, ...trace.info.provenance };
    const info = { ...stored.info, provenance, sources: trace.info.sources };
    read.set(traceHash, { ...stored, info, noPm: await findNoPm(trace) });
    const subject = { trace, work, shown: shown[index], objects: stored.counts.objects ?? [] };
    for (const { id } of runs.slice(0, analysed)) {
      analyses.set(id, await analyse(subject, store.get(id), id === runs[0].id ? 'first' : 'other', options));
    }
  }
  const runs = [...traces.values()].flatMap((one) => one.runs);
  const source: RunSource = { get: (id) => store.get(id), trace: (hash) => read.get(hash) ?? store.trace(hash) };
  return { source, runs, analyses };
}

/** Gathers what a report shows. Traces are replayed, and their runs stored, where the database lacks them. */
export async function buildReport(options: BuildOptions = {}): Promise<ReportData> {
  refuseMixedUp(options);
  const { traces = [], runs: ids = [], crashes = [], sources = [], db, title } = options;
  const shelf = sources.length > 0 ? new SourceShelf(sources) : undefined;
  const weighed: WeighedTrace[] = [];
  for (const trace of traces) {
    weighed.push(await weighTrace(withProgress(trace, (events) => options.onProgress?.(events, trace.info.events))));
  }
  return withStore(db, traces.length > 0 ? 'write' : 'read', async (store) => {
    const { source, runs, analyses }: Material =
      traces.length > 0
        ? await fromTraces(store, weighed, options)
        : { source: store, runs: storedRuns(store, ids, options.machines) };
    const data = shrunk({ title, ...(await gather(source, runs, analyses)), crashes: crashes.map(digestCrash) });
    return shelf ? withSources(data, source, shelf) : data;
  });
}
