import { availableParallelism } from 'node:os';
import pMap from 'p-map';
import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { groupBy } from '../../support/group-by.js';
import { onWorker } from '../../support/workers.js';
import { type LoopGroup, type LoopSetUp, timeLoop } from './benchmark.js';
import { experimentOf } from './experiments.js';
import { parseNeighbours, settingsIn } from './extras.js';
import { plainBlocks } from './lattester.js';
import type { Measurement } from './measurement.js';
import { metricOf, unitScale } from './metrics.js';

/** Each thread of `beside=` has memory of its own, far more than the caches hold. */
const NEIGHBOUR_BYTES = 2 ** 31;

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

function neighboursOf(row: Measurement, machine: Machine): LoopGroup | undefined {
  const neighbours = row.extra.beside && parseNeighbours(row.extra.beside);
  if (!neighbours) return undefined;
  const { threads } = neighbours;
  const theirs = { ...row, ...neighbours, workingSetBytes: threads * NEIGHBOUR_BYTES, extra: {} };
  return { threads, loop: (experimentOf(row).neighbours ?? plainBlocks)(theirs, machine) };
}

/** A row, and the machine to predict it on. */
export interface Question {
  row: Measurement;
  machine: Machine;
}

/** Throws if the row describes no benchmark. */
function benchmarkOf({ row, machine: base }: Question): LoopSetUp & { machine: Machine } {
  const machine = asConfigured(row, base);
  const { samples } = metricOf(row);
  unitScale(row, machine.cpu.ghz);
  const loop = experimentOf(row).loop(row, machine);
  loop.timed = Math.max(loop.timed, Math.ceil((samples ?? 0) / row.threads));
  const own = { loop, threads: row.threads };
  return { machine, own, neighbours: neighboursOf(row, machine), timesSingly: samples !== undefined };
}

/** Equal for rows that measure one run of a benchmark in different ways, such as its bandwidth and its amplification. */
function benchmarkKey(question: Question): string {
  const { id: _id, grade: _grade, metric: _metric, value: _value, unit: _unit, source: _source, ...row } = question.row;
  const { machine, own, timesSingly } = benchmarkOf(question);
  return JSON.stringify([{ ...row, extra: settingsIn(row.extra) }, machine, own.loop.timed, timesSingly]);
}

/** Replays one benchmark, and returns each row's figure in its own unit. */
export async function answerTogether(questions: readonly Question[]): Promise<number[]> {
  const { machine, ...setUp } = benchmarkOf(questions[0]);
  const timing = await timeLoop(questions[0].row, machine, setUp);
  return questions.map(({ row }) => metricOf(row).of(timing, setUp.own.loop) * unitScale(row, machine.cpu.ghz));
}

const answerOnWorker = onWorker(import.meta.url, answerTogether);

/** Runs `action`, and names the row in any complaint. */
export async function forRow<T>({ id }: Measurement, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`row ${id}: ${error.message}`) : error;
  }
}

/** Each row's figure. A bad row is refused before any is replayed. Inside `withWorkers`, it uses every core. */
export async function predictAll(
  questions: readonly Question[],
  onProgress?: (done: number, total: number) => void,
): Promise<number[]> {
  const keys: string[] = [];
  for (const question of questions) keys.push(await forRow(question.row, () => benchmarkKey(question)));
  const figures: number[] = [];
  let done = 0;
  const answer = async (places: number[]): Promise<void> => {
    const together = places.map((place) => questions[place]);
    const answers = await forRow(together[0].row, () => answerOnWorker(together));
    for (const [index, place] of places.entries()) figures[place] = answers[index];
    done += places.length;
    onProgress?.(done, questions.length);
  };
  await pMap(groupBy([...keys.keys()], (place) => keys[place]).values(), answer, {
    concurrency: availableParallelism(),
  });
  return figures;
}
