import { readFileSync } from 'node:fs';
import { packagePath } from '../src/support/package.js';
import { writeTrace } from '../src/trace/arrow/writer.js';
import type { EventBatch } from '../src/trace/batch.js';
import type { Trace } from '../src/trace/trace.js';
import { baselineTrace } from '../test/replay/baseline-trace.js';
import { type Bench, PMSCOPE } from './bench.js';

export type Pattern = 'local' | 'random';
export const ACCESSES: Record<Pattern, number> = { local: 64e6, random: 16e6 };

export function baselineProgram(bench: Bench): Promise<string> {
  return bench.input('cache_baseline', (path) =>
    bench.once(['cc', '-O2', '-o', path, packagePath('test/reference/cache_baseline.c')]),
  );
}

export async function rawAccesses(bench: Bench, pattern: Pattern, accesses = ACCESSES[pattern]): Promise<string> {
  const program = await baselineProgram(bench);
  return bench.input(`${pattern}-${accesses}.bin`, (path) =>
    bench.once([program, 'make', pattern, String(accesses), path]),
  );
}

export async function dinTrace(bench: Bench, pattern: Pattern, accesses = ACCESSES[pattern]): Promise<string> {
  const [program, raw] = [await baselineProgram(bench), await rawAccesses(bench, pattern, accesses)];
  return bench.input(`${pattern}-${accesses}.din`, (path) =>
    bench.once(['sh', '-c', '"$0" din "$1" > "$2"', program, raw, path]),
  );
}

export async function arrowTrace(bench: Bench, pattern: Pattern, accesses = ACCESSES[pattern]): Promise<string> {
  const din = await dinTrace(bench, pattern, accesses);
  return bench.input(`${pattern}-${accesses}.arrow`, (path) =>
    bench.once([...PMSCOPE, 'import', din, '--format', 'din', '-o', path]),
  );
}

/** The `local` trace, rewritten batch by batch. */
export async function derivedTrace(
  bench: Bench,
  name: string,
  accesses: number,
  derive: (source: Trace) => AsyncIterable<EventBatch>,
  compact = false,
): Promise<string> {
  const raw = await rawAccesses(bench, 'local', accesses);
  return bench.input(name, (path) => {
    const source: Trace = baselineTrace(readFileSync(raw));
    return writeTrace({ ...source, batches: () => derive(source) }, path, { compact });
  });
}
