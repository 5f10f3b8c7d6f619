import { writeFileSync } from 'node:fs';
import { writeTrace } from '../src/trace/arrow/writer.js';
import { type Bench, type Cost, type Figure, memory, PMSCOPE, timeRatio } from './bench.js';
import { DIMENSIONS, type Dimension, growthTrace } from './growth-traces.js';

const N = 2000;
const MANY_OPERATIONS = 100_000;
const BUDGET = 'limits:\n  - operation: "*"\n    flushes: 2\n    p99: 1ms\n';

/** Each further fix would be one more replay of the same kind. `import` reads what `export` has just written. */
const COMMANDS: Record<string, (trace: string) => string[]> = {
  count: (trace) => [trace],
  replay: (trace) => [trace],
  check: (trace) => [trace],
  advise: (trace) => [trace, '--limit', '1'],
  crash: (trace) => [trace, '--budget', '100'],
  report: (trace) => [trace, '--fixes', '1', '-o', 'growth.html'],
  diff: (trace) => [trace, trace, '-m', 'optane-100', '-m', 'dram'],
  budget: (trace) => ['growth-budget.yaml', trace],
  export: (trace) => [trace, '--format', 'csv', '-o', `${trace}.csv`],
  import: (trace) => [`${trace}.csv`, '-o', 'growth.arrow'],
};

/** Findings give exit 1, and are expected. A refusal passes only if it names a limit, and then says so on stdout. */
const TOLERANT = `"$@" >growth.out 2>growth.err; status=$?
  [ $status -le 1 ] && ! grep -q '^    at ' growth.err && exit 0
  [ $status -eq 2 ] && grep limit growth.err || { cat growth.err >&2; exit 1; }`;

function traceOf(bench: Bench, dimension: Dimension, calls: number): Promise<string> {
  return bench.input(`growth-${dimension}-${calls}.arrow`, (path) => writeTrace(growthTrace(dimension, calls), path));
}

async function* along(bench: Bench, dimension: Dimension): AsyncIterable<Figure> {
  const [short, long] = [await traceOf(bench, dimension, N), await traceOf(bench, dimension, 10 * N)];
  for (const [command, argsFor] of Object.entries(COMMANDS)) {
    const run = (trace: string): Cost =>
      bench.once(['sh', '-c', TOLERANT, 'sh', ...PMSCOPE, command, ...argsFor(trace)]);
    // One round: a cost that grows too fast stands far above the noise.
    const [few, many] = [run(short), run(long)].map((cost) => ({ ...cost, rounds: [cost] }));
    const job = `${command}, ten times the ${dimension}${many.stdout ? ' (refused)' : ''}`;
    yield { ...timeRatio(job, many, few, { atMost: 11 }), spread: undefined };
    yield {
      ...memory('its memory', many),
      basis: `${many.peakMegabytes.toFixed(0)} MB after ${few.peakMegabytes.toFixed(0)} MB`,
    };
  }
}

/** Every command that reads a trace, on traces that grow in one way each. */
export async function* growth(bench: Bench): AsyncIterable<Figure> {
  writeFileSync(bench.path('growth-budget.yaml'), BUDGET);
  for (const dimension of DIMENSIONS) yield* along(bench, dimension);
  const trace = await traceOf(bench, 'operations', MANY_OPERATIONS);
  for (const command of ['count', 'replay']) {
    yield memory(`${command} of ${MANY_OPERATIONS} operations`, bench.pmscopeOnce(command, trace));
  }
}
