import type { EventBatch } from '../src/trace/batch.js';
import type { Trace } from '../src/trace/trace.js';
import { type Bench, type Figure, memory, PMSCOPE, timeRatio } from './bench.js';
import { ACCESSES, arrowTrace, derivedTrace } from './inputs.js';

const SHORT = ACCESSES.local / 10;
const THREADED = 16e6;
/** In `local`, runs of 16 accesses mostly start within this many bytes of the first address. */
const [BASE, HOT_BYTES, RUN] = [0x40000000, 16 * 1024, 16];
const TURN = 64 * RUN;

/** Deals `local` out to threads. Each has its own hot set, as it has its own stack, and all share the rest. */
function dealtOut(threads: number): (source: Trace) => AsyncIterable<EventBatch> {
  return async function* (source) {
    let event = 0;
    for await (const batch of source.batches()) {
      for (let row = 0; row < batch.length; row++, event++) {
        batch.thread[row] = Math.floor(event / TURN) % threads;
        if (batch.addr[2 * row] < BASE + HOT_BYTES + 8 * RUN) batch.addr[2 * row] -= (batch.thread[row] + 1) * 2 ** 16;
      }
      yield batch;
    }
  };
}

export async function* scaling(bench: Bench): AsyncIterable<Figure> {
  const trace = await arrowTrace(bench, 'local');
  const shortTrace = await arrowTrace(bench, 'local', SHORT);
  const { short, long } = bench.rounds({
    short: () => bench.pmscopeOnce('replay', shortTrace),
    long: () => bench.pmscopeOnce('replay', trace),
  });
  yield timeRatio('ten times the events', long, short, { atMost: 11 });
  const basis = `${long.peakMegabytes.toFixed(0)} MB / ${short.peakMegabytes.toFixed(0)} MB`;
  yield {
    job: 'its memory',
    value: long.peakMegabytes / short.peakMegabytes,
    unit: 'times',
    target: { atMost: 1.25 },
    basis,
  };

  const withThreads = async (threads: number): Promise<string> =>
    derivedTrace(bench, `threads-${threads}.arrow`, THREADED, dealtOut(threads));
  const [oneThread, manyThreads] = [await withThreads(1), await withThreads(40)];
  const { one, many } = bench.rounds({
    one: () => bench.pmscopeOnce('replay', oneThread),
    many: () => bench.pmscopeOnce('replay', manyThreads),
  });
  yield timeRatio('40 threads / 1', many, one, { atMost: 1.5 });
  yield memory('40 threads', many);

  const sweep = [...PMSCOPE, 'replay', trace, '--set', 'pm.dimms=1,2,4,6', '--set', 'cpu.ghz=2,3'];
  const { oneCore, twoCores } = bench.rounds({
    oneCore: () => bench.once(['taskset', '-c', '0', ...sweep]),
    twoCores: () => bench.once(['taskset', '-c', '0,1', ...sweep]),
  });
  yield timeRatio('8 machines, wall time on 1 core / 2', oneCore, twoCores, { atLeast: 1.7 }, 'wallSeconds');
}

export async function* billion(bench: Bench): AsyncIterable<Figure> {
  async function* repeated(source: Trace): AsyncIterable<EventBatch> {
    for (let events = 0; events < 1e9; events += ACCESSES.local) yield* source.batches();
  }
  const cost = bench.once([
    ...PMSCOPE,
    'replay',
    await derivedTrace(bench, 'billion.arrow', ACCESSES.local, repeated, true),
    '--json',
  ]);
  const { events } = JSON.parse(cost.stdout).runs[0];
  yield { job: 'a billion events, compact', value: cost.cpuSeconds, unit: 's', basis: `${events} events` };
  yield memory('a billion events', cost);
}
