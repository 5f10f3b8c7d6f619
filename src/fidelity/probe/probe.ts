import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { Document } from 'yaml';
import { presetNames, presetPath } from '../../machine/presets.js';
import { formatBytes } from '../../machine/units.js';
import { compileC } from '../../record/compile.js';
import { InputError } from '../../support/errors.js';
import { packagePath } from '../../support/package.js';
import { suggest } from '../../support/suggest.js';
import { checkHost, pmFolder, runNatively, watchLoad } from '../native.js';
import { type NativeTiming, noiseWarnings, parseSamples, type TimedSample, timingsOf } from '../samples.js';
import { allLoops, describeLoop, LOOPS, MEMORY_BYTES } from './plan.js';
import { type Found, readOff, type TimeOf } from './read-off.js';
import { machineOf, tune } from './tune.js';
import { argumentOf, type ProbeLoop, predictWalk, type Walk } from './walk.js';

export interface ProbeOptions {
  /** A folder on the device that is PM. By default, PM is a file in shared memory. */
  dir?: string;
  /** The NUMA node that is PM, as CXL memory appears. */
  node?: number;
  /** A preset whose PM has the device's buffers, such as `optane-100`. By default it has none, like DRAM. */
  like?: string;
  /** How many times each loop is run; 9 by default. */
  rounds?: number;
  onProgress?(done: number, total: number): void;
}

export interface Probe {
  description: string;
  /** The preset that has the settings which no loop measures. */
  base: string;
  settings: Found;
  /** Each loop's time a turn, and for those that settings were fitted to, the model's. */
  figures: (NativeTiming & { loop: string; modelNs: number | null })[];
  warnings: string[];
}

const MOST_THREADS = 64;
/** A new process gets other physical pages, but must first touch them all. */
const ROUNDS_A_PROCESS = 3;

export function buildLoops(): Promise<string> {
  const source = (file: string): string => packagePath('src', 'fidelity', 'probe', 'loops', file);
  return compileC({
    name: 'probe',
    sources: ['main.c', 'core.c', 'walk.c'].map(source),
    dependencies: ['loops.h', '../../canary.h'].map(source),
    // The loops' assembly makes calls, which would overwrite a red zone.
    flags: ['-O2', '-g', '-D_GNU_SOURCE', '-mclwb', '-mclflushopt', '-mno-red-zone'],
    libraries: ['-pthread'],
  });
}

export async function timeLoops(loops: readonly ProbeLoop[], options: ProbeOptions): Promise<NativeTiming[]> {
  const { dir, node, rounds = 9 } = options;
  const folder = pmFolder(MEMORY_BYTES * 1.1, dir);
  const samples: TimedSample[][] = loops.map(() => []);
  try {
    const command = [await buildLoops(), join(folder.path, 'pool'), String(node ?? -1), String(MEMORY_BYTES)];
    for (let done = 0; done < rounds; done += ROUNDS_A_PROCESS) {
      const names = Array.from({ length: Math.min(ROUNDS_A_PROCESS, rounds - done) }, () => loops.map(argumentOf));
      const lines = (await runNatively([...command, ...names.flat()])).trim().split('\n');
      for (const [index, line] of lines.entries()) samples[index % loops.length].push(...parseSamples(line));
      options.onProgress?.(done + names.length, rounds);
    }
  } finally {
    folder.remove();
  }
  return timingsOf(samples);
}

/** Keeps the buffers and channels of a preset's PM, which no loop here can size, and scales its latencies to the measured one. */
function withDeviceOf(preset: string, found: Found): Found {
  const kept = Object.fromEntries(Object.entries(found).filter(([path]) => !path.startsWith('pm.')));
  const { readNs, media, translation } = machineOf(preset, kept).pm;
  const scale = Number(found['pm.readNs']) / (readNs + media.latencyNs + translation.missNs);
  return {
    ...kept,
    'pm.readNs': readNs * scale,
    'pm.media.latencyNs': media.latencyNs * scale,
    'pm.translation.missNs': translation.missNs * scale,
  };
}

/** The machine that would give the loops these times. */
export async function explainTimings(
  timeOf: TimeOf,
  threads: number,
  { dir, node, like }: ProbeOptions,
  onProgress?: (share: number) => void,
): Promise<Pick<Probe, 'base' | 'settings'>> {
  const measured = await readOff(timeOf, threads, dir !== undefined || node !== undefined);
  const [base, found] = like ? [like, withDeviceOf(like, measured)] : ['dram', measured];
  const rounded = Object.entries(await tune(base, found, timeOf, onProgress)).map(([path, value]) => [
    path,
    typeof value === 'boolean' || Number.isInteger(value) ? value : Number(value.toPrecision(3)),
  ]);
  return { base, settings: Object.fromEntries(rounded) };
}

/** Measures the machine that it runs on. */
export async function probe(options: ProbeOptions = {}): Promise<Probe> {
  const { dir, node, onProgress } = options;
  checkHost();
  if (dir !== undefined && node !== undefined)
    throw new InputError('PM is either a folder or a node: give --dir or --node');
  if (node !== undefined && !existsSync(`/sys/devices/system/node/node${node}`)) {
    throw new InputError(`this machine has no NUMA node ${node}`);
  }
  if (options.like !== undefined && !presetPath(options.like)) {
    throw new InputError(`--like takes a preset, not "${options.like}"; ${suggest(options.like, presetNames())}`);
  }
  const threads = Math.min(availableParallelism(), MOST_THREADS);
  const loops = allLoops(threads);
  const busyCpus = watchLoad();
  const timings = await timeLoops(loops, {
    ...options,
    onProgress: (done, total) => onProgress?.((60 * done) / total, 100),
  });
  const warnings = noiseWarnings(timings, busyCpus());
  const times = new Map(loops.map((loop, index) => [argumentOf(loop), timings[index].ns]));
  const timeOf: TimeOf = (loop) => times.get(argumentOf(loop)) as number;
  const { base, settings } = await explainTimings(timeOf, threads, options, (share) =>
    onProgress?.(60 + 40 * share, 100),
  );
  const machine = machineOf(base, settings);
  const modelled: ProbeLoop[] = Object.values<Walk | Walk[]>(LOOPS).flat();
  const figures: Probe['figures'] = [];
  for (const [index, loop] of loops.entries()) {
    const modelNs = modelled.includes(loop) ? await predictWalk(loop as Walk, machine) : null;
    figures.push({ loop: describeLoop(loop), ...timings[index], modelNs });
  }
  const pm = dir ?? (node === undefined ? 'shared memory' : `node ${node}`);
  return {
    description: `${cpus()[0]?.model.trim() ?? 'This machine'}, with ${pm} as PM`,
    base,
    settings,
    figures,
    warnings,
  };
}

export function probedMachineFile({ description, base, settings, warnings }: Probe): string {
  const shown = Object.entries(settings)
    .sort()
    .map(([path, value]) => [path, /(size|Bytes)$/.test(path) ? formatBytes(Number(value)) : value]);
  // What calibrate may move later is marked as fitted.
  const isFree = ([path]: unknown[]): boolean => /^(?!caches).*(Ns|Buffers|Requests)$/.test(String(path));
  const method =
    "Measured by `pmscope probe`, on loops alone. `pmscope validate --host` shows its error on this machine's programs.";
  return new Document({
    extends: base,
    description,
    validation: [method, ...warnings.map((warning) => `While it ran, ${warning}.`)].join(' '),
    sourced: Object.fromEntries(shown.filter((setting) => !isFree(setting))),
    fitted: Object.fromEntries(shown.filter(isFree)),
  }).toString();
}
