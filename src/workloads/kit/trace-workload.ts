import { createHash } from 'node:crypto';
import { breathe } from '../../support/cleanup.js';
import { InputError, messageOf } from '../../support/errors.js';
import { VERSION } from '../../support/package.js';
import type { EventBatch } from '../../trace/batch.js';
import { type BatchNeeds, StringTable, type Trace, traceInfo } from '../../trace/trace.js';
import { Execution, threadCount } from './execution.js';
import { type GivenParams, type ParamSpecs, resolveParams } from './params.js';
import { Tape } from './tape.js';
import type { Params, Workload } from './workload.js';

/** Under `sites: 'auto'`, the longest run whose sites are source lines. */
const MOST_EVENTS_WITH_LINES = 50_000;

export interface WorkloadTraceOptions {
  /** `steps` (the default) are the names of operations and steps, and free. `lines` cost microseconds an event. */
  sites?: 'steps' | 'lines' | 'auto';
  /** With false, the initial contents are left out. Replay does not need them. */
  images?: boolean;
}

export interface WorkloadTrace<State = unknown> extends Trace {
  readonly params: Params<ParamSpecs>;
  /** The run behind the latest `batches()`, with its heap, state and counters. */
  execution(): Execution<State>;
}

/** A fault in a workload is its author's to fix, so it is reported as bad input, with the line. */
function blame(workload: Workload, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const frames = error instanceof Error ? (error.stack ?? '').split('\n').filter((line) => /^\s+at /.test(line)) : [];
  const own = frames.find((frame) => !/workloads[\\/]kit[\\/]|node:|<anonymous>\)/.test(frame));
  const place = /([^\\/( ]+:\d+):\d+\)?$/.exec(own ?? '');
  return new InputError(`${workload.name} failed${place ? ` at ${place[1]}` : ''}: ${messageOf(error)}`, {
    cause: error,
  });
}

function isSingleThreaded(workload: Workload, params: Params<ParamSpecs>): boolean {
  try {
    return threadCount(workload, params) === 1;
  } catch (error) {
    throw blame(workload, error);
  }
}

function isShort(workload: Workload, params: Params<ParamSpecs>): boolean {
  const tape = new Tape({ sites: new StringTable(), labels: new StringTable() }, { lines: false, values: false });
  let events = 0;
  for (const batch of new Execution(workload, params).run(tape)) {
    events += batch?.length ?? MOST_EVENTS_WITH_LINES;
    if (events > MOST_EVENTS_WITH_LINES) return false;
  }
  return true;
}

/** A workload as a trace. It runs as its batches are read, and gives the same events each time. */
export function traceWorkload<State>(
  workload: Workload<State>,
  given: GivenParams = {},
  { sites = 'steps', images = true }: WorkloadTraceOptions = {},
): WorkloadTrace<State> {
  const params = resolveParams(workload.name, workload.params, given) as Params<ParamSpecs>;
  const changed = Object.keys(params).filter((key) => params[key] !== workload.params[key].default);
  const provenance = { workload: workload.name, params: JSON.stringify(params), pmscope: VERSION };
  let latest: Execution<State> | undefined;
  let lines = sites === 'auto' ? undefined : sites === 'lines';

  function* produce(values: boolean): Iterable<EventBatch | undefined> {
    try {
      lines ??= isShort(workload, params);
      const tape = new Tape(trace, { lines, values });
      latest = new Execution(workload, params);
      tape.pushRegions(latest.heap);
      if (images) yield* tape.pushImages(latest.heap);
      yield* latest.run(tape);
    } catch (error) {
      throw blame(workload, error);
    }
  }

  const trace: WorkloadTrace<State> = {
    name: [workload.name, ...changed.map((key) => `${key}=${params[key]}`)].join(' '),
    info: traceInfo('run', {
      unmapped: 'dram',
      unrecorded: images ? [] : ['initial-contents'],
      provenance,
      ...(workload.chains && { chains: true }),
      ...(isSingleThreaded(workload, params) && { threads: 1 }),
    }),
    sites: new StringTable(),
    labels: new StringTable(),
    params,
    async *batches({ values = true }: BatchNeeds = {}): AsyncIterable<EventBatch> {
      for (const batch of produce(values)) {
        if (batch) yield batch;
        else await breathe();
      }
    },
    // A workload's code can change under the same name, so only its events identify it.
    async hash(): Promise<string> {
      const hash = createHash('sha256');
      for await (const batch of trace.batches()) {
        const { length, thread, kind, addr, size, value, site, gap, dep, label, data, dataOffsets } = batch;
        for (const column of [thread, kind, size, site, gap, dep, label]) hash.update(column.subarray(0, length));
        for (const column of [addr, value]) hash.update(column.subarray(0, 2 * length));
        for (const column of workload.chains ? [batch.chain, batch.wait] : []) hash.update(column.subarray(0, length));
        hash.update(data.subarray(0, dataOffsets[length]));
      }
      return hash.update(JSON.stringify([trace.sites.strings, trace.labels.strings])).digest('hex');
    },
    execution(): Execution<State> {
      if (!latest) throw new Error('the workload has not run yet: read its batches first');
      return latest;
    },
  };
  return trace;
}
