import { ensure, LINE, mix, type Steps, type Thread } from '../kit/index.js';

export const ACCESSES = ['chase', 'read', 'store', 'store-flush', 'nt'] as const;

/** One thread's loop over its own stretch of memory. */
export interface StreamLoop {
  operation: string;
  access: (typeof ACCESSES)[number];
  pattern: 'same' | 'sequential' | 'random';
  /** Whether a fence follows each block that is written. */
  fence: boolean;
  block: number;
  /** Further instructions to choose a block. */
  work: number;
  ops: number;
  base: number;
  /** Where in DRAM the lines that are written are read from, if they are copies. */
  source?: number;
  blocks: number;
  seed: number;
}

/** A random number and the block's address; then the loop over its lines. */
const [INSTRUCTIONS_PER_BLOCK, INSTRUCTIONS_PER_LINE] = [8, 2];

function blockAt({ pattern, base, block, blocks, seed }: StreamLoop, op: number): number {
  if (pattern === 'same') return base;
  return base + ((pattern === 'random' ? mix(seed, op) : op) % blocks) * block;
}

/** Links one line from each of up to `ops` equal stretches into a random cycle, which it returns. */
export function linkCycle(t: Thread, { base, block, blocks, ops }: StreamLoop): number[] {
  const nodes = Math.max(1, Math.min(ops, blocks));
  const lines = Math.floor((blocks * block) / LINE / nodes);
  const cycle = t.random.shuffle(
    Array.from({ length: nodes }, (_, n) => base + (n * lines + t.random.below(lines)) * LINE),
  );
  for (const [index, node] of cycle.entries()) t.store(node, cycle[(index + 1) % nodes]);
  return cycle;
}

export function* chase(t: Thread, { operation, ops }: StreamLoop, start: number): Steps {
  for (let op = 0, node = start; op < ops; op++) {
    t.begin(operation);
    node = t.follow(node);
    t.end();
    yield;
  }
}

/** Reads or writes a block at a time. Every word that an operation writes holds its number. */
export function* sweep(t: Thread, loop: StreamLoop): Steps {
  const { access, block } = loop;
  const stamps = new BigUint64Array(LINE / 8);
  const bytes = new Uint8Array(stamps.buffer);
  for (let op = 0; op < loop.ops; op++) {
    const start = blockAt(loop, op);
    if (access !== 'read') stamps.fill(BigInt(op + 1));
    t.begin(loop.operation);
    t.compute(INSTRUCTIONS_PER_BLOCK + loop.work);
    for (let line = start; line < start + block; line += LINE) {
      t.compute(INSTRUCTIONS_PER_LINE);
      if (loop.source) t.touch(loop.source + line - loop.base, LINE);
      if (access === 'read') t.touch(line, LINE);
      else if (access === 'nt') t.ntwrite(line, bytes);
      else t.write(line, bytes);
      if (access === 'store-flush') t.flush(line);
    }
    if (loop.fence && access !== 'read') t.fence();
    t.end();
    yield;
  }
}

/** Each word must be from a write to its block; when writes are flushed and fenced, no older than the last finished. */
export function ensureWritten(t: Thread, loop: StreamLoop, begun: number, finished: number): void {
  const durable = loop.fence && loop.access !== 'store';
  const oldest = new Map<number, number>();
  for (let op = 0; op < begun; op++) {
    const start = blockAt(loop, op);
    oldest.set(start, durable && op < finished ? op + 1 : (oldest.get(start) ?? 0));
  }
  for (const [start, least] of oldest) {
    for (let word = start; word < start + loop.block; word += 8) {
      const stamp = t.peek(word);
      ensure(stamp >= least, () => `write ${least} had finished, but a word of its block is from write ${stamp}`);
      ensure(
        stamp === 0 || (stamp <= begun && blockAt(loop, stamp - 1) === start),
        'a word is from no write to its block',
      );
    }
  }
}
