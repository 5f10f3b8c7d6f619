import { rmSync, statSync } from 'node:fs';
import { btreeInserts } from '../test/support/pmdk-examples.js';
import { type Bench, type Cost, type Figure, memory, PMSCOPE, timeRatio, together } from './bench.js';

const INSERTS = 100_000;

export async function* recording(bench: Bench): AsyncIterable<Figure> {
  const [pool, trace] = [bench.path('btree.pool'), bench.path('btree.arrow')];
  const { command, env, op } = await btreeInserts(pool, INSERTS);
  const under = (...tool: string[]): Cost => {
    rmSync(pool, { force: true });
    return bench.once([...tool, ...command], env);
  };
  const record = (output: string, ...flags: string[]): Cost => {
    rmSync(output, { force: true });
    return under(...PMSCOPE, 'record', ...flags, '--op', op, '-o', output, '--');
  };
  // The first recording on a machine also compiles the recorder.
  record(bench.path('window.arrow'), '--calls', '1');
  const { recorded, replayed, cachegrind, untimed, outside, bare, count, check } = bench.rounds({
    recorded: () => record(trace),
    replayed: () => bench.pmscopeOnce('replay', trace, '--json'),
    // Cachegrind does not know clwb or clflushopt, and hides them from PMDK, which then uses clflush.
    cachegrind: () => under('valgrind', '--tool=cachegrind', '--cache-sim=yes', '--cachegrind-out-file=/dev/null'),
    untimed: () => record(bench.path('untimed.arrow'), '--no-timing'),
    outside: () => record(bench.path('window.arrow'), '--skip', `${INSERTS - 1}`),
    bare: () => under('valgrind', '--tool=none'),
    count: () => bench.pmscopeOnce('count', trace),
    check: () => bench.pmscopeOnce('check', trace),
  });
  const { events } = JSON.parse(replayed.stdout).runs[0];
  yield timeRatio('record / cachegrind', recorded, cachegrind, { atMost: 1 });
  yield timeRatio('record / record --no-timing', recorded, untimed, { atMost: 1.25 });
  yield timeRatio('record and replay / cachegrind', together(recorded, replayed), cachegrind, { atMost: 1.5 });
  yield timeRatio('outside a window / valgrind --tool=none', outside, bare, { atMost: 1.5 });
  yield timeRatio('count / replay', count, replayed, { atMost: 1 });
  yield timeRatio('check / replay', check, replayed, { atMost: 1 });
  yield {
    job: 'the recording on disk',
    value: statSync(trace).size / events,
    unit: 'B/event',
    target: { atMost: 12 },
    basis: `${events} events`,
  };
  yield memory('recording it', recorded);
  yield memory('its replay', replayed);
}
