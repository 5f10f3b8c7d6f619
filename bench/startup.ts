import { packagePath } from '../src/support/package.js';
import { type Bench, type Cost, type Figure, PMSCOPE, timeRatio } from './bench.js';

const STARTS = 10;

export async function* startup(bench: Bench): AsyncIterable<Figure> {
  // One start is too short for GNU time's clock.
  const loop = `for _ in $(seq ${STARTS}); do rm -f pmscope.db*; "$@" || exit; done`;
  const repeated = (...command: string[]): Cost => bench.once(['sh', '-c', loop, 'sh', ...command]);
  const { bare, help, replay } = bench.rounds({
    bare: () => repeated(process.execPath, '-e', '0'),
    help: () => repeated(...PMSCOPE, '--help'),
    replay: () => repeated(...PMSCOPE, 'replay', packagePath('traces/demo.arrow')),
  });
  yield timeRatio(`--help / bare node, ${STARTS} starts`, help, bare, { atMost: 3 });
  yield timeRatio(`replay of the demo / bare node, ${STARTS} starts`, replay, bare);
}
