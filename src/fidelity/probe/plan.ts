import { formatBytes } from '../../machine/units.js';
import { LINE } from '../../workloads/kit/region.js';
import { type ProbeLoop, type Walk, walk } from './walk.js';

// Every loop that the probe times.

const [KIB, MIB] = [2 ** 10, 2 ** 20];
export const PAGE = 4 * KIB;
/** Of each kind of memory. */
export const MEMORY_BYTES = 512 * MIB;
const FAR = { bytes: 128 * MIB };
const FAR_RANDOM = { ...FAR, random: true };
/** Cached lines, each used again only when its last write is long over. */
const IN_TURN = { bytes: 16 * KIB };

const chase = (given: Partial<Walk>): Walk => walk({ access: 'chase', random: true, ...given });
const persist = (flush: Walk['flush'], given: Partial<Walk> = {}): Walk =>
  walk({ access: 'store', flush, fence: 'sfence', ...IN_TURN, ...given });
const stream = (given: Partial<Walk> = {}): Walk => walk({ access: 'ntstore', fence: 'sfence', ...IN_TURN, ...given });

const DENSE = [
  16,
  32,
  48,
  64,
  128,
  256,
  512,
  768,
  1024,
  1536,
  2048,
  3072,
  ...[4, 6, 8, 16, 32, 64, 128, 256, 512].map((mib) => mib * KIB),
];
const SPARSE = [48, 96, 192, 512, 1024, 2048, 4096, 8192, 16_384, 32_768];
export const RUNGS: Walk[] = [
  ...DENSE.map((kib) => chase({ memory: 'small', bytes: kib * KIB })),
  ...SPARSE.map((pages) => chase({ memory: 'small', bytes: pages * PAGE, stride: PAGE })),
];

const ofMemory = (memory: Walk['memory']): Record<'pages' | 'latency', Walk> => ({
  pages: chase({ memory, bytes: 8192 * PAGE, stride: PAGE }),
  latency: chase({ memory, bytes: MEMORY_BYTES / 2 }),
});
export const MEMORY_LOOPS = { pm: ofMemory('pm'), dram: ofMemory('dram') };

export function bandwidthLoops(memory: Walk['memory'], threads: number): Record<'load' | 'store' | 'ntstore', Walk> {
  const shared = { memory, threads, lines: 16, bytes: Math.floor(MEMORY_BYTES / threads / MIB) * MIB };
  return {
    load: walk({ ...shared, access: 'load' }),
    store: walk({ ...shared, access: 'store' }),
    ntstore: walk({ ...shared, access: 'ntstore' }),
  };
}

export const LOOPS = {
  sfence: walk({ fence: 'sfence' }),
  mfence: walk({ fence: 'mfence' }),
  locked: walk({ access: 'locked' }),
  loads: walk({ access: 'load', ...FAR_RANDOM }),
  loadsApart: [2, 4, 8].map((work) => walk({ access: 'load', ...FAR_RANDOM, work })),
  decisions: [0, 1].map((work) => walk({ access: 'decide', ...FAR_RANDOM, work })),
  stores: [walk({ access: 'store', ...FAR_RANDOM }), walk({ access: 'store', ...FAR })],
  scans: [walk({ access: 'load', ...FAR }), walk({ access: 'load', ...FAR, work: 1 })],
  strides: [256, 1024].map((stride) => chase({ ...FAR, random: false, stride })),
  neighbours: [2, 4, 8].map((lines) => chase({ ...FAR, lines })),
  clwb: persist('clwb'),
  clwbSeries: [4, 16, 64].map((lines) => persist('clwb', { lines })),
  clwbAgain: persist('clwb', { bytes: LINE }),
  clwbAgainUnfenced: persist('clwb', { bytes: LINE, fence: 'none' }),
  clwbMfence: persist('clwb', { fence: 'mfence' }),
  clwbWork: [16, 32, 64].map((work) => persist('clwb', { work })),
  clwbMisses: persist('clwb', FAR_RANDOM),
  clwbMissesApart: [8, 16].map((work) => persist('clwb', { ...FAR_RANDOM, work })),
  clwbReload: walk({ access: 'chase', flush: 'clwb', fence: 'mfence' }),
  clflushopt: persist('clflushopt'),
  clflushoptSeries: persist('clflushopt', { lines: 16 }),
  clflushoptAgain: persist('clflushopt', { bytes: LINE }),
  clflushoptReload: walk({ access: 'chase', flush: 'clflushopt', fence: 'mfence' }),
  clflush: persist('clflush'),
  clflushSeries: persist('clflush', { lines: 16 }),
  ntstore: stream(),
  ntstoreSeries: [4, 16, 64].map((lines) => stream({ lines })),
  ntstoreUnfenced: stream({ fence: 'none' }),
  ntstoreScattered: [1, 4].map((lines) => stream({ ...FAR_RANDOM, lines, fence: 'none' })),
};

export function allLoops(threads: number): ProbeLoop[] {
  const memories = (['pm', 'dram'] as const).flatMap((memory) => [
    MEMORY_LOOPS[memory],
    bandwidthLoops(memory, threads),
  ]);
  const walks = [...RUNGS, ...[...memories, LOOPS].flatMap((group) => Object.values<Walk | Walk[]>(group).flat())];
  const others = ['clock', 'work', 'random-branch', 'steady-branch', 'syscall', 'fault', 'refault', 'msync'] as const;
  return [...others, ...(threads > 1 ? (['passing'] as const) : []), ...walks];
}

const NAMES = {
  clock: '100 dependent additions',
  work: 'a round of ordinary code',
  'random-branch': 'a branch at random',
  'steady-branch': 'the same branch, always taken',
  syscall: 'a system call',
  passing: 'a line passed between two cores',
  fault: 'the first store to a new page of PM',
  refault: 'the first store to a page that has data',
  msync: 'a store and an msync',
};

export function describeLoop(loop: ProbeLoop): string {
  if (typeof loop === 'string') return NAMES[loop];
  const { memory, threads, bytes, stride, random, lines, work, access, flush, fence } = loop;
  const steps = [access, flush, fence].filter((step) => step !== 'none').join('+');
  const place = bytes === stride ? 'one line' : `${random ? 'random' : 'in order'} in ${formatBytes(bytes)}`;
  return [
    steps,
    access === 'none' ? '' : `${place} of ${memory === 'pm' ? 'PM' : 'DRAM'}`,
    lines > 1 ? `${lines} lines` : '',
    stride > lines * LINE ? `${formatBytes(stride)} apart` : '',
    work > 0 ? `work ${work}` : '',
    threads > 1 ? `${threads} threads` : '',
  ]
    .filter(Boolean)
    .join(', ');
}
