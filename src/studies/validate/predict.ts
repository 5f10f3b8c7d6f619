import type { Machine } from '../../machine/schema.js';
import { replay } from '../../replay/replay.js';
import { EventBatch } from '../../trace/batch.js';
import { Kind } from '../../trace/kinds.js';
import { producedTrace, type Trace, traceInfo } from '../../trace/trace.js';
import { experimentOf } from './experiments.js';
import type { Loop } from './loop.js';
import type { Measurement } from './measurement.js';
import { metricOf, type Timing, unitScale } from './metrics.js';
import { Script, type Steps, TESTED_BASE, TESTED_BYTES } from './script.js';

const BATCH_ROWS = 8192;
/** More than a thread emits in one step. */
const STEP_ROWS = 4096;

/** Threads that are done early would leave the others an emptier machine, so all run on past their timed part. */
function* program(script: Script, loop: Loop, threads: number, timed: number, single: number | undefined): Steps {
  const end = loop.warmUp + loop.timed;
  const coolDown = threads > 1 ? Math.ceil(loop.timed / 2) : 0;
  for (let iteration = 0; iteration < end + coolDown; iteration++) {
    const label = iteration >= loop.warmUp && iteration < end ? single : undefined;
    if (iteration === loop.warmUp) script.mark(Kind.Begin, timed);
    if (loop.prepare) yield* loop.prepare(script, iteration);
    if (label) script.mark(Kind.Begin, label);
    yield* loop.iterate(script, iteration);
    if (label) script.mark(Kind.End, label);
    if (iteration === end - 1) script.mark(Kind.End, timed);
    yield;
  }
}

function traceOf(row: Measurement, loop: Loop, timesSingly: boolean): Trace {
  const { threads } = row;
  return producedTrace(row.id, traceInfo('validate', { threads }), JSON.stringify(row), function* ({ labels }) {
    const batch = new EventBatch(BATCH_ROWS + STEP_ROWS);
    // The first region makes all other memory DRAM. Its start leaves room for negative offsets.
    const region = batch.pushAt(0, Kind.Region, TESTED_BASE / 2, 2 * TESTED_BYTES);
    batch.label[region] = labels.intern(row.memory);
    const [timed, single] = [labels.intern('timed'), timesSingly ? labels.intern('single') : undefined];
    let running = Array.from({ length: threads }, (_, thread) =>
      program(new Script(batch, thread), loop, threads, timed, single)[Symbol.iterator](),
    );
    while (running.length > 0) {
      for (const steps of running) {
        if (steps.next().done) running = running.filter((other) => other !== steps);
        if (batch.length < BATCH_ROWS) continue;
        yield batch;
        batch.clear();
      }
    }
    yield batch;
  });
}

/** An Optane 100 DIMM writes 1.6, 2.2 and 2.8 GiB/s at 12.5, 15 and 18 W (Yang et al.). Presets are at 15 W. */
function writeSlowdown(milliwatts: number): number {
  return milliwatts > 0 ? 1 / Math.max(0.1, 1 + (milliwatts - 15_000) / 10_000) : 1;
}

/** The machine with the BIOS settings and the placement that the row states. */
function asConfigured(row: Measurement, base: Machine): Machine {
  const machine = structuredClone(base);
  const { prefetch, numa, power_mw } = row.extra;
  machine.cpu.prefetch.enabled = prefetch
    ? prefetch !== 'off'
    : base.cpu.prefetch.enabled && experimentOf(row).prefetch;
  if (numa) machine.remote.enabled = numa === 'remote';
  machine.pm.media.writeNs *= writeSlowdown(Number(power_mw));
  return machine;
}

/** Replays the benchmark that a row describes, and returns its figure in the row's unit. */
export async function predict(row: Measurement, base: Machine): Promise<number> {
  const machine = asConfigured(row, base);
  const metric = metricOf(row);
  const scale = unitScale(row, machine.cpu.ghz);
  const loop = experimentOf(row).loop(row, machine);
  loop.timed = Math.max(loop.timed, Math.ceil((metric.samples ?? 0) / row.threads));
  const trace = traceOf(row, loop, metric.samples !== undefined);
  const timing: Timing = { spansNs: [], latenciesNs: [], mediaWriteBytes: 0 };
  const onOperation = (_: number, label: number, from: number, to: number): void => {
    (trace.labels.get(label) === 'timed' ? timing.spansNs : timing.latenciesNs).push(to - from);
  };
  const { operations } = await replay(trace, machine, { observer: { onOperation } });
  timing.mediaWriteBytes = operations.find(({ name }) => name === 'timed')?.media.writeBytes ?? 0;
  return metric.of(timing, loop) * scale;
}
