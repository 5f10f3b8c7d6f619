import { type Bench, type Figure, PMSCOPE, timeRatio } from './bench.js';

const STARTS = 20;

export async function* startup(bench: Bench): AsyncIterable<Figure> {
  // One start is too short for GNU time's clock.
  const repeated = (command: string[]): number =>
    bench.best(() => bench.once(['sh', '-c', `for _ in $(seq ${STARTS}); do "$@" || exit; done`, 'sh', ...command]))
      .cpuSeconds;
  yield timeRatio(
    `--help / bare node, ${STARTS} starts`,
    repeated([...PMSCOPE, '--help']),
    repeated([process.execPath, '-e', '0']),
    { atMost: 3 },
  );
}
