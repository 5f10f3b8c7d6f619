import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Machine } from '../../machine/schema.js';
import { record } from '../../record/record.js';
import type { StallNs } from '../../replay/causes.js';
import { replay } from '../../replay/replay.js';
import { InputError } from '../../support/errors.js';
import type { Trace } from '../../trace/trace.js';
import { runNatively } from '../native.js';
import { parseSamples, type TimedSample } from '../samples.js';
import { buildFamily } from './build.js';
import { type SuiteProgram, TIMED_BATCHES, WARM_UP_BATCHES } from './catalogue.js';

// One program of the suite, by the clock and by the model. Times are per operation.

const ENVIRONMENT = { PMEM_IS_PMEM_FORCE: '1' };

async function withCommand<T>(
  program: SuiteProgram,
  folder: string,
  run: (command: string[]) => Promise<T>,
): Promise<T> {
  const { name, family, threads, steps } = program;
  const pool = join(folder, 'pool');
  try {
    return await run(
      [await buildFamily(family), name, pool, threads, steps, WARM_UP_BATCHES, TIMED_BATCHES].map(String),
    );
  } finally {
    for (const file of [pool, `${pool}-lock`]) rmSync(file, { force: true });
  }
}

/** `folder` is where its pool goes. */
export async function timeNatively(program: SuiteProgram, folder: string): Promise<TimedSample[]> {
  const output = await withCommand(program, folder, (command) => runNatively(command, ENVIRONMENT));
  return parseSamples(output).map(({ ns, canaryNs }) => ({ ns: ns / program.steps, canaryNs }));
}

export async function recordProgram(program: SuiteProgram, folder: string, output: string): Promise<void> {
  // Stored bytes play no part in a time, and a large pool's would take most of the recording.
  const { status } = await withCommand(program, folder, (command) =>
    record({ command, output, env: ENVIRONMENT, values: false, stdio: 'ignore' }),
  );
  if (status !== 0) throw new InputError(`${program.name} ended with status ${status} under the recorder`);
}

export interface Prediction {
  ns: number;
  /** Per operation, in the mean batch. */
  stallNs: StallNs;
}

export async function predictProgram(
  { name, steps }: SuiteProgram,
  trace: Trace,
  machine: Machine,
): Promise<Prediction> {
  const batches = (await replay(trace, machine)).operations.find((operation) => operation.name === 'batch');
  if (!batches) throw new InputError(`the recording of ${name} has no timed batch`);
  const perStep = Object.entries(batches.stallNs).map(([cause, ns]) => [cause, ns / batches.calls / steps]);
  return { ns: batches.p50Ns / steps, stallNs: Object.fromEntries(perStep) };
}
