import type { GivenParams } from '../../workloads/kit/index.js';
import { SCALE } from './machine.js';

export const MOST_THREADS = 40;
export const THREADS_PER_SOCKET = 20;

/** How long the paper's test ran, which decides how much of it DudeTM's buffers absorb. */
export type TestLength = { seconds: number } | { logEntries: number } | 'fills-buffers' | 'fits-buffers';

export interface PiscesCase {
  title: string;
  params: GivenParams;
  /** Transactions in a run with the most threads; fewer threads get down to a quarter of them. */
  ops: number;
  threads: number[];
  length: TestLength;
}

const HASH = { structure: 'hashmap', size: 100_000 / SCALE, chain: 10 };
const TREE = { size: 1e6 / SCALE, spread: 1000, removes: 0 };
const TEN_SECONDS = { seconds: 10 };
/** Fitted to the latency of vacation's transactions, since the paper does not give the shape of its hash tables. */
export const VACATION_CHAIN = 250;

const hashTable = (updates: number, threads: number[]): PiscesCase => ({
  title: `hash table, ${updates}% updates`,
  params: { ...HASH, updates },
  ops: 6000,
  threads,
  length: 'fills-buffers',
});

const tree = (updates: number, threads: number[]): PiscesCase => ({
  title: `B+-tree, ${updates}% updates`,
  params: { ...TREE, updates },
  ops: 3200,
  threads,
  length: TEN_SECONDS,
});

export const CASES = {
  hash20: hashTable(20, [1, 2, 4, 8, 16, 20, 22, 40]),
  hash40: hashTable(40, [1, 2, 4, 8, 20, 40]),
  sparse: {
    ...hashTable(20, [1, 2, 4, 16, 20]),
    title: 'sparse hash table, 20% updates',
    params: { ...HASH, size: Math.round(7500 / SCALE), chain: 0.75, updates: 20 },
  },
  bptree0: tree(0, [20, 40]),
  bptree2: tree(2, [20, 40]),
  bptree20: tree(20, [1, 2, 20]),
  bptree: tree(40, [1, 4, 20, 40]),
  tpcc: {
    title: 'TPC-C new order',
    params: { benchmark: 'tpcc', fanout: 32, size: 1000, warm: false },
    ops: 240,
    threads: [1, 4, 20, 40],
    length: TEN_SECONDS,
  },
  tatp: {
    title: 'TATP',
    // Its tables are far larger than the caches, so only transactions can warm those.
    params: { benchmark: 'tatp', fanout: 32, size: 200_000 / SCALE, warm: false, warmup: 3000 },
    ops: 4000,
    threads: [1, 8, 20, 40],
    length: 'fills-buffers',
  },
  kmeans: {
    title: 'kmeans',
    params: { benchmark: 'kmeans', size: 2048, warmup: 0 },
    ops: 1600,
    threads: [1, 4, 8, 16, 32],
    length: { logEntries: 40e6 },
  },
  ssca2: {
    title: 'ssca2',
    params: { benchmark: 'ssca2', size: 2 ** 18 / SCALE },
    ops: 3200,
    threads: [1, 2, 16, 32],
    length: 'fills-buffers',
  },
  vacation: {
    title: 'vacation',
    params: { ...HASH, benchmark: 'vacation', chain: VACATION_CHAIN },
    ops: 400,
    threads: [1, 2, 16, 32],
    length: 'fits-buffers',
  },
} satisfies Record<string, PiscesCase>;

export type CaseName = keyof typeof CASES;
export const CASE_NAMES = Object.keys(CASES) as CaseName[];
/** The cases with a published persistency cost, and those on which the paper looks at readers and group commit. */
export const COSTED = ['hash40', 'bptree', 'tpcc', 'tatp'] as const;
export const MICRO = ['hash40', 'bptree'] as const;
