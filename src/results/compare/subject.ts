import { existsSync } from 'node:fs';
import { countAndReplay } from '../../analysis/count/with-replay.js';
import { type OpenOptions, openTrace } from '../../formats/open.js';
import type { Machine } from '../../machine/schema.js';
import { MODEL_VERSION, type Run } from '../../replay/run.js';
import { InputError } from '../../support/errors.js';
import type { SiteRules } from '../../trace/sites.js';
import { type Trace, type TraceInfo, withProgress } from '../../trace/trace.js';
import { machineHash, type StoredCounts, type StoredRun } from '../store/records.js';
import { DEFAULT_DATABASE, parseRunId, withStore } from '../store/store.js';

/** A trace, a trace's path, or a stored run: 12, "12" or "run:12". */
export type Reference = Trace | string | number;

export interface SubjectOptions extends OpenOptions {
  /** Where runs are looked up. It is only read, and only when a run is named. */
  db?: string;
  onProgress?(events: number, total?: number): void;
}

/** What is compared or checked: a trace's counts, and its runs on the machines that were asked for. */
export interface MeasuredTrace {
  name: string;
  counts: StoredCounts;
  runs: Run[];
  warnings: string[];
  siteRules?: SiteRules;
}

export interface OpenedSubject {
  /** For a stored run. */
  stored?: StoredRun;
  /** For anything else. */
  trace?: Trace;
  measure(machines: readonly Machine[]): Promise<MeasuredTrace>;
}

function runIdOf(reference: Reference): number | undefined {
  if (typeof reference !== 'string') return typeof reference === 'number' ? reference : undefined;
  if (!/^(run:)?\d+$/.test(reference)) return undefined;
  if (/^\d/.test(reference) && existsSync(reference)) {
    throw new InputError(`${reference} could be a file or a run; write ./${reference} or run:${reference}`);
  }
  return parseRunId(reference);
}

function subjectOf(
  name: string,
  { siteRules }: TraceInfo,
  counts: StoredCounts,
  runs: Run[],
  more: string[] = [],
): MeasuredTrace {
  const warnings = new Set([...counts.warnings, ...runs.flatMap((run) => run.warnings), ...more]);
  return { name, counts, runs, siteRules, warnings: [...warnings].map((warning) => `${name}: ${warning}`) };
}

function measureStored(db: string, stored: StoredRun, machines: readonly Machine[]): Promise<MeasuredTrace> {
  const { id, trace, traceHash, modelVersion } = stored;
  return withStore(db, 'read', (store) => {
    const runs = machines.map((machine) => {
      const found = machineHash(machine) === stored.machineHash ? stored : store.find(traceHash, machine, modelVersion);
      if (found) return found.run;
      const replay = 'replay its trace there, or name the trace instead';
      throw new InputError(`${db} has no run of run ${id}'s trace on ${machine.name} as that is now; ${replay}`);
    });
    const { counts, info } = store.trace(traceHash);
    const outdated = runs.length > 0 && modelVersion !== MODEL_VERSION;
    const warnings = outdated
      ? [`timed by version ${modelVersion} of the model, which is now at ${MODEL_VERSION}`]
      : [];
    return subjectOf(`run ${id} (${trace})`, info, counts, runs, warnings);
  });
}

/** Opening is quick and finds a wrong name; measuring reads a trace once. */
export async function openSubject(reference: Reference, options: SubjectOptions): Promise<OpenedSubject> {
  const { db = DEFAULT_DATABASE, onProgress } = options;
  const id = runIdOf(reference);
  if (id !== undefined) {
    if (options.through?.length || options.own?.length) {
      throw new InputError(
        `the sites of run ${id} were named when it was stored; for --through or --own, name its trace`,
      );
    }
    const stored = await withStore(db, 'read', (store) => store.get(id));
    return { stored, measure: (machines) => measureStored(db, stored, machines) };
  }
  const trace = typeof reference === 'object' ? reference : await openTrace(`${reference}`, options);
  return {
    trace,
    async measure(machines: readonly Machine[]): Promise<MeasuredTrace> {
      const watched = withProgress(trace, (events) => onProgress?.(events, trace.info.events));
      const { counts, runs } = await countAndReplay(watched, machines);
      return subjectOf(trace.name, trace.info, counts, runs);
    },
  };
}
