import { join } from 'node:path';
import { openTrace } from '../../formats/open.js';
import type { Machine } from '../../machine/schema.js';
import type { StallNs } from '../../replay/causes.js';
import { scratchFolder } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';
import { mean, median } from '../../support/statistics.js';
import { suggest } from '../../support/suggest.js';
import { checkHost, pmFolder, watchLoad } from '../native.js';
import { type NativeTiming, noiseWarnings, type TimedSample, timingsOf } from '../samples.js';
import { buildFamily } from './build.js';
import { SUITE, type SuiteProgram } from './catalogue.js';
import { type Prediction, predictProgram, recordProgram, timeNatively } from './time-program.js';

export interface HostOptions {
  /** Names from the suite; all by default. */
  programs?: readonly string[];
  /** Native runs of each; 7 by default. */
  runs?: number;
  /** A folder on the device that is PM. By default, pools are in shared memory. */
  dir?: string;
  onProgress?(done: number, total: number): void;
}

export interface HostPoint {
  name: string;
  threads: number;
  heldOut: boolean;
  /** Per operation. */
  measured: NativeTiming;
  predictedNs: number;
  stallNs: StallNs;
  /** Predicted over measured, less 1. */
  error: number;
}

export interface HostErrors {
  programs: number;
  medianError: number;
  meanError: number;
  worstError: number;
}

export interface HostValidation {
  machine: string;
  points: HostPoint[];
  overall: HostErrors;
  heldOut: HostErrors | null;
  warnings: string[];
}

const LARGEST_POOL_BYTES = 160 * 2 ** 20;

export function chosenPrograms(names: readonly string[] | undefined): readonly SuiteProgram[] {
  const known = SUITE.map(({ name }) => name);
  const unknown = names?.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new InputError(`the suite has no program "${unknown}"; ${suggest(unknown, known)}`);
  return names?.length ? SUITE.filter(({ name }) => names.includes(name)) : SUITE;
}

/** Those that can be built here. Each family that cannot gets a warning. */
async function buildable(programs: readonly SuiteProgram[], warnings: string[]): Promise<readonly SuiteProgram[]> {
  for (const family of new Set(programs.map((program) => program.family))) {
    try {
      await buildFamily(family);
    } catch (error) {
      const others = programs.filter((program) => program.family !== family);
      if (!(error instanceof InputError) || others.length === 0) throw error;
      warnings.push(`left out ${programs.length - others.length} programs: ${error.message}`);
      programs = others;
    }
  }
  return programs;
}

function errorsOf(points: readonly HostPoint[]): HostErrors {
  const sizes = points.map(({ error }) => Math.abs(error));
  return { programs: sizes.length, medianError: median(sizes), meanError: mean(sizes), worstError: Math.max(...sizes) };
}

export function compareOnHost(
  machine: string,
  programs: readonly SuiteProgram[],
  timings: readonly NativeTiming[],
  predictions: readonly Prediction[],
): Omit<HostValidation, 'warnings'> {
  const points = programs.map(({ name, threads, heldOut }, index) => {
    const [measured, { ns, stallNs }] = [timings[index], predictions[index]];
    return { name, threads, heldOut, measured, predictedNs: ns, stallNs, error: ns / measured.ns - 1 };
  });
  const heldOut = points.filter((point) => point.heldOut);
  return { machine, points, overall: errorsOf(points), heldOut: heldOut.length > 0 ? errorsOf(heldOut) : null };
}

/** Runs the bundled programs on this host, and through `record` and `replay` on the machine that should describe it. */
export async function validateHost(machine: Machine, options: HostOptions = {}): Promise<HostValidation> {
  const { runs = 7, onProgress } = options;
  checkHost();
  const warnings: string[] = [];
  const programs = await buildable(chosenPrograms(options.programs), warnings);
  const pools = pmFolder(LARGEST_POOL_BYTES, options.dir);
  const traces = scratchFolder();
  const busyCpus = watchLoad();
  const samples: TimedSample[][] = programs.map(() => []);
  const predictions: Prediction[] = [];
  try {
    // Recordings come between the native rounds, so that one noisy minute cannot spoil every run of a program.
    for (let run = 1; run <= runs; run++) {
      for (const [index, program] of programs.entries())
        samples[index].push(...(await timeNatively(program, pools.path)));
      for (const program of programs.slice(predictions.length, Math.floor((programs.length * run) / runs))) {
        const path = join(traces.path, 'program.arrow');
        await recordProgram(program, pools.path, path);
        predictions.push(await predictProgram(program, await openTrace(path), machine));
        onProgress?.(predictions.length, programs.length);
      }
    }
  } finally {
    pools.remove();
    traces.remove();
  }
  const timings = timingsOf(samples);
  warnings.push(...noiseWarnings(timings, busyCpus()));
  return { ...compareOnHost(machine.name, programs, timings, predictions), warnings };
}
