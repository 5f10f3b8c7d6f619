import { isDeepStrictEqual } from 'node:util';
import type { Run } from '../src/replay/run.js';
import { type Bench, type Cost, type Figure, memory, PMSCOPE, timeRatio } from './bench.js';
import { arrowTrace, baselineProgram, dinTrace, type Pattern, rawAccesses } from './inputs.js';

const DINERO_CACHES = [
  ['l1-d', '32k', 8],
  ['l2-u', '1m', 16],
  ['l3-u', '32m', 16],
].flatMap(([level, size, ways]) => [`-${level}size`, `${size}`, `-${level}bsize`, '64', `-${level}assoc`, `${ways}`]);

function checkAgreement(plain: Cost, baseline: Cost, pattern: Pattern): void {
  const { caches }: Run = JSON.parse(plain.stdout).runs[0];
  const { misses, writebacks } = JSON.parse(baseline.stdout);
  const counted = [caches.map((cache) => cache.misses), caches.map((cache) => cache.writebacks)];
  if (!isDeepStrictEqual(counted, [misses, writebacks])) {
    throw new Error(`plain-lru and cache_baseline disagree on ${pattern}`);
  }
}

async function* againstBaseline(bench: Bench, pattern: Pattern): AsyncIterable<Figure> {
  const command = [await baselineProgram(bench), 'run', await rawAccesses(bench, pattern)];
  const trace = await arrowTrace(bench, pattern);
  const replayOn = (machine: string): Cost => bench.pmscopeOnce('replay', trace, '--machine', machine, '--json');
  const { baseline, plain, optane } = bench.rounds({
    baseline() {
      // Its own figure, which leaves out reading the trace.
      const cost = bench.once(command);
      return { ...cost, cpuSeconds: JSON.parse(cost.stdout).seconds };
    },
    plain: () => replayOn('plain-lru'),
    optane: () => replayOn('optane-100'),
  });
  checkAgreement(plain, baseline, pattern);
  yield timeRatio(`plain-lru / baseline, ${pattern}`, plain, baseline, { atMost: 1.5 });
  yield timeRatio(`optane-100 / baseline, ${pattern}`, optane, baseline, { atMost: pattern === 'local' ? 4 : 6 });
  yield memory(`plain-lru, ${pattern}`, plain);
  yield memory(`optane-100, ${pattern}`, optane);
  if (pattern === 'random') yield memory('cxl, random', replayOn('cxl'));
  yield* dineroAgainst(bench, pattern, baseline);
}

async function* dineroAgainst(bench: Bench, pattern: Pattern, baseline: Cost): AsyncIterable<Figure> {
  const { dinero } = bench.options;
  if (!dinero) return;
  const din = await dinTrace(bench, pattern);
  const peer = bench.once([
    'sh',
    '-c',
    'trace=$1; shift; "$0" "$@" < "$trace"',
    dinero,
    din,
    ...DINERO_CACHES,
    '-informat',
    'd',
  ]);
  const basis = `${peer.cpuSeconds.toFixed(2)} s in one run / ${baseline.cpuSeconds.toFixed(2)} s`;
  yield { job: `Dinero IV / baseline, ${pattern}`, value: peer.cpuSeconds / baseline.cpuSeconds, unit: 'times', basis };
}

/** VANS has no caches, so both get `random` as memory requests. It slows down as it goes, so it gets only the first few. */
async function* againstVans(bench: Bench): AsyncIterable<Figure> {
  const { vans, vansConfig } = bench.options;
  if (!vans || !vansConfig) return;
  const rate = async (job: string, requests: number, command: string[]): Promise<Figure> => {
    const source = await arrowTrace(bench, 'random', requests);
    const trace = await bench.input(`${requests}.vans`, (path) =>
      bench.once([...PMSCOPE, 'export', source, '--format', 'vans', '-o', path]),
    );
    const { cpuSeconds } = bench.once([...command, trace]);
    return {
      job,
      value: requests / cpuSeconds,
      unit: 'requests/s',
      basis: `${requests} in ${cpuSeconds.toFixed(2)} s`,
    };
  };
  yield await rate('VANS', 3000, [vans, '-c', vansConfig, '-t']);
  yield await rate('optane-100 with one DIMM', 2e6, [...PMSCOPE, 'replay', '--set', 'pm.dimms=1']);
}

export async function* caches(bench: Bench): AsyncIterable<Figure> {
  yield* againstBaseline(bench, 'local');
  yield* againstBaseline(bench, 'random');
  yield* againstVans(bench);
}
