import { InputError } from '../../support/errors.js';
import { embeddedJson } from '../html.js';
import type { ReportData, TraceDigest } from '../model.js';

/** With the script, which is under 1 MB, a page stays under 5 MB. */
const MOST_DATA_BYTES = 3_800_000;

/** Six digits are more than the model knows, and take half the room of seventeen. */
function rounded(_: string, value: unknown): unknown {
  if (typeof value !== 'number' || Number.isInteger(value)) return value;
  return Math.abs(value) >= 1e6 ? Math.round(value) : Number(value.toPrecision(6));
}

/** A deep copy. */
export function withSixDigits<Data>(data: Data): Data {
  return JSON.parse(JSON.stringify(data, rounded));
}

function halve(list: unknown[] | undefined, least: number): void {
  if (list && list.length > least) list.length = Math.max(least, Math.ceil(list.length / 2));
}

function halveLists(trace: TraceDigest): void {
  halve(trace.operations, 8);
  for (const { sites } of trace.operations) halve(sites, 4);
  halve(trace.sites, 25);
  halve(trace.stacks, 25);
  halve(trace.objects, 12);
  trace.frames.length = 1 + Math.max(-1, ...trace.stacks.flatMap(({ path }) => path));
  for (const run of trace.runs) {
    run.operations.length = trace.operations.length;
    run.siteNs.length = trace.sites.length;
    run.stackNs.length = trace.stacks.length;
    run.objectCosts &&= run.objectCosts.slice(0, trace.objects.length);
    halve(run.analyses?.calls, 1);
    halve(run.analyses?.checked?.findings, 10);
    for (const { stacks } of run.analyses?.checked?.findings ?? []) halve(stacks, 1);
    halve(run.analyses?.repairs, 3);
  }
}

function halveRuns({ traces }: ReportData): void {
  if (traces.every(({ runs }) => runs.length <= traces.length)) halve(traces, 1);
  else for (const { runs } of traces) halve(runs, 1);
}

/** Cuts the least important from the lists until the data fits a page: first the long tails, then whole runs. */
export function shrunk(whole: ReportData): ReportData {
  const data = withSixDigits(whole);
  const size = (): number => Buffer.byteLength(embeddedJson(data));
  const steps = [() => data.traces.forEach(halveLists), () => halveRuns(data)];
  let bytes = size();
  for (const step of steps) {
    for (let before = Infinity; bytes > MOST_DATA_BYTES && bytes < before; bytes = size()) {
      before = bytes;
      step();
    }
  }
  if (bytes > MOST_DATA_BYTES)
    throw new InputError('these runs do not fit one page; choose fewer with --run or --machine');
  return data;
}
