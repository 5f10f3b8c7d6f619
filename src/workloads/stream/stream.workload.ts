import { defineWorkload, ensure, InputError, LINE, mix, type Params, param, type Setup } from '../kit/index.js';
import { ACCESSES, chase, ensureWritten, linkCycle, type StreamLoop, sweep } from './loop.js';

type Task = Pick<StreamLoop, 'operation' | 'access' | 'pattern' | 'fence' | 'block'> & {
  memory: 'pm' | 'dram';
  copies?: boolean;
  work?: number;
};

const SCAN = { access: 'read', pattern: 'sequential', fence: false, block: 4096 } as const;
/** A lookup's address is a random number modulo the table's size, and that division takes as long as these. */
export const LOOKUP = { access: 'read', pattern: 'random', fence: false, block: LINE, work: 100 } as const;

/** The parts of a database's work that can run beside the main loop, as in the authors' code. */
const NEIGHBOURS = {
  'scan-dram': { ...SCAN, memory: 'dram' },
  'scan-pm': { ...SCAN, memory: 'pm' },
  'lookup-dram': { ...LOOKUP, memory: 'dram' },
  'lookup-pm': { ...LOOKUP, memory: 'pm' },
  log: { access: 'store-flush', pattern: 'sequential', fence: true, block: 128, memory: 'pm', copies: true },
  page: { access: 'nt', pattern: 'random', fence: true, block: 16384, memory: 'pm', copies: true },
} as const;
export const NEIGHBOUR_NAMES = Object.keys(NEIGHBOURS) as (keyof typeof NEIGHBOURS)[];

const specs = {
  access: param.choice('read', 'Dependent reads, independent reads, or a way to write', ACCESSES),
  pattern: param.choice('random', 'Which block is next; a chase is always random', ['same', 'sequential', 'random']),
  fence: param.flag(false, 'Fence after each block written'),
  block: param.bytes(256, 'Bytes of an operation; in a chase, the least that one node has to itself', {
    min: LINE,
    max: 2 ** 26,
  }),
  work: param.whole(0, 'Further instructions to choose each block', { max: 1e9 }),
  memory: param.choice('pm', 'What is accessed', ['pm', 'dram']),
  span: param.bytes(2 ** 30, 'Memory that the threads divide among them', { min: LINE, max: 2 ** 34 }),
  threads: param.whole(1, 'Threads', { min: 1, max: 64 }),
  ops: param.whole(1000, 'Operations by each thread'),
  beside: param.choice('none', 'A task for further threads, which move as many bytes each', [
    'none',
    ...NEIGHBOUR_NAMES,
  ]),
  others: param.whole(1, 'Those further threads', { min: 1, max: 64 }),
};

function loopsOf({ params, pm, dram }: Setup<Params<typeof specs>>, task: Task, threads: number): StreamLoop[] {
  const { operation, block, memory } = task;
  const blocks = Math.floor(params.span / threads / block);
  if (block % LINE) throw new InputError(`stream: block must be a multiple of ${LINE} bytes`);
  if (blocks === 0)
    throw new InputError(`stream: span must be at least ${threads * block} bytes, a block for each thread`);
  const { base } = (memory === 'pm' ? pm : dram)(operation, params.span);
  const source = task.copies ? dram('pool', params.span).base : undefined;
  const ops = Math.ceil((params.ops * params.block) / block);
  return Array.from({ length: threads }, (_, index) => {
    const [offset, seed] = [index * blocks * block, mix(params.seed, base / LINE + index)];
    return { work: 0, ...task, ops, blocks, seed, base: base + offset, source: source && source + offset };
  });
}

export default defineWorkload({
  name: 'stream',
  description: 'Loops for latency, bandwidth and interference (van Renen et al., 2)',
  params: specs,
  threads: ({ threads, beside, others }) => threads + (beside === 'none' ? 0 : others),

  setup(setup) {
    const { access, pattern, fence, block, memory, work, threads, beside, others } = setup.params;
    const operation = access === 'chase' || access === 'read' ? 'read' : 'write';
    const loops = [
      ...loopsOf(setup, { operation, access, pattern, fence, block, memory, work }, threads),
      ...(beside === 'none' ? [] : loopsOf(setup, { ...NEIGHBOURS[beside], operation: beside }, others)),
    ];
    return loops.map((loop) => ({ loop, cycle: loop.access === 'chase' ? linkCycle(setup.t, loop) : [] }));
  },

  run(t, tasks) {
    const { loop, cycle } = tasks[t.id];
    return loop.access === 'chase' ? chase(t, loop, cycle[0]) : sweep(t, loop);
  },

  // Blocks are not written atomically, so there is nothing to repair.
  recover() {},

  invariant(t, tasks, { begun, finished }) {
    for (const [thread, { loop, cycle }] of tasks.entries()) {
      if (t.heap.regionAt(loop.base).memory === 'dram' || loop.access === 'read') continue;
      if (loop.access !== 'chase')
        ensureWritten(t, loop, begun(loop.operation, thread), finished(loop.operation, thread));
      ensure(
        cycle.every((node, index) => t.peek(node) === cycle[(index + 1) % cycle.length]),
        'the cycle is broken',
      );
    }
  },
});
