import { VERSION } from '../support/package.js';
import { sum } from '../support/statistics.js';
import type { NamedFrame, StackCosts } from './stack-costs.js';
import type { Write } from './text-output.js';

/** Names the format. Nothing is fetched from it. */
const SCHEMA = 'https://www.speedscope.app/file-format-schema.json';

/** Indexes into the file's frames, outermost first, and what that stack weighs. */
type Sample = [path: number[], weight: number];

function profileOf(name: string, unit: 'nanoseconds' | 'none', all: Sample[]): object {
  const samples = all.filter(([, weight]) => weight > 0).sort(([, a], [, b]) => b - a);
  const weights = samples.map(([, weight]) => weight);
  const paths = samples.map(([path]) => path);
  return { type: 'sampled', name, unit, startValue: 0, endValue: sum(weights), samples: paths, weights };
}

/** Writes a file for speedscope: a profile of time, whose innermost frames are the causes, and one of each count. */
export function writeSpeedscope({ title, counted, stacks }: StackCosts, write: Write): void {
  const frames: { name: string; file?: string }[] = [];
  const indexes = new Map<string, number>();
  // Without its line, or speedscope would split a function into a box for each.
  const indexOf = ({ function: name, file, object }: NamedFrame): number => {
    const key = `${name}\n${file ?? object}`;
    if (!indexes.has(key)) indexes.set(key, frames.push({ name, file: file ?? object }) - 1);
    return indexes.get(key) as number;
  };
  const paths = stacks.map((stack) => stack.frames.map(indexOf));
  const times = stacks.flatMap(({ stallNs }, at) =>
    Object.entries(stallNs).map(([cause, ns]): Sample => [[...paths[at], indexOf({ function: `[${cause}]` })], ns]),
  );
  const counts = counted.map((name) => {
    const samples = stacks.map((stack, at): Sample => [paths[at], stack.counts[name] ?? 0]);
    return profileOf(name, 'none', samples);
  });
  const profiles = [profileOf('time', 'nanoseconds', times), ...counts];
  const file = { $schema: SCHEMA, exporter: `pmscope@${VERSION}`, name: title, shared: { frames }, profiles };
  write(`${JSON.stringify(file)}\n`);
}
