import type { StallNs } from '../../replay/causes.js';
import type { Control, Selection } from '../blocks.js';
import { countOf, type KindFamily } from '../groups.js';
import { type KindTotals, type ReportData, type RunDigest, type TraceDigest, WHOLE_TRACE } from '../model.js';

/** What the reader has chosen to look at. */
export interface Focus {
  data: ReportData;
  selection: Selection;
  trace: TraceDigest;
  run: RunDigest;
  /** Index into the trace's operations, or -1 for the whole trace. */
  operation: number;
  /** That operation's name. */
  subject: string;
  filters: Control[];
}

/** A control set to the reader's choice, or to `fallback` or its first option where that choice is not on offer. */
export function control(
  selection: Selection,
  name: string,
  label: string,
  options: string[],
  fallback?: string,
): Control {
  const value = [selection[name], fallback].find((wanted) => wanted !== undefined && options.includes(wanted));
  return { name, label, options, value: value ?? options[0] };
}

export function chosen({ options, value }: Control): number {
  return options.indexOf(value);
}

export function focusOf(data: ReportData, selection: Selection): Focus {
  const filter = (name: string, label: string, options: string[]): Control => control(selection, name, label, options);
  const traceNames = data.traces.map(({ name }) => name);
  const traces = filter('trace', 'Trace', traceNames);
  const trace = data.traces[chosen(traces)];
  const machineNames = trace.runs.map(({ machine }) => machine);
  const machines = filter('machine', 'Machine', machineNames);
  const run = trace.runs[chosen(machines)];
  const totalNs = (index: number): number => (run.operations[index]?.meanNs ?? 0) * (run.operations[index]?.calls ?? 0);
  const byCost = [...trace.operations.keys()].sort((a, b) => totalNs(b) - totalNs(a));
  const operations = filter('operation', 'Operation', [
    ...byCost.map((index) => trace.operations[index].name),
    WHOLE_TRACE,
  ]);
  const operation = byCost[chosen(operations)] ?? -1;
  return { data, selection, trace, run, operation, subject: operations.value, filters: [traces, machines, operations] };
}

/** One call's time and its causes. The whole trace counts as one call, whose causes add up over its threads. */
export function costOf(run: RunDigest, operation: number): { meanNs: number; stallNs: StallNs } {
  if (operation < 0) return { meanNs: run.timeNs, stallNs: run.stallNs };
  const { meanNs = 0, stallNs = {}, calls = 1 } = run.operations[operation] ?? {};
  return { meanNs, stallNs: Object.fromEntries(Object.entries(stallNs).map(([cause, ns]) => [cause, ns / calls])) };
}

export function countsOf(trace: TraceDigest, operation: number): { name: string; calls: number; totals: KindTotals } {
  return trace.operations[operation] ?? { name: WHOLE_TRACE, calls: 1, totals: trace.totals };
}

export function isRecorded({ unrecorded, totals }: TraceDigest, family: KindFamily): boolean {
  return countOf(totals, family) > 0 || !(unrecorded as string[]).includes(family);
}

/** Null where the trace could not see them. */
export function perCall(trace: TraceDigest, operation: number, family: KindFamily): number | null {
  const { calls, totals } = countsOf(trace, operation);
  return isRecorded(trace, family) ? countOf(totals, family) / (calls || 1) : null;
}

/** The first few indexes below `length`, with the chosen one always among them. */
export function firstFew(length: number, most: number, always: number): number[] {
  const indexes = Array.from({ length: Math.min(length, most) }, (_, index) => index);
  return always < most ? indexes : indexes.with(-1, always);
}

/** The run whose checks and advice are shown: the chosen one, or else the first that has any. */
export function analysedRun({ trace, run }: Focus): RunDigest | undefined {
  return [run, ...trace.runs].find(({ analyses }) => analyses);
}

/** Whether the program flushes, while nothing that it does reaches PM on any machine. */
export function missesPm({ noPm, totals, runs }: TraceDigest): boolean {
  const flushes = countOf(totals, 'flushes') + (totals.msync ?? 0) + (totals.ntstore ?? 0);
  return noPm !== undefined && flushes > 0 && runs.every(({ media }) => media.readBytes + media.writeBytes === 0);
}
