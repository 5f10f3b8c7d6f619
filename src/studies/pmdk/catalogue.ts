import { PROGRAMS, type Program } from './programs.js';

export type ParameterName =
  | 'size'
  | 'order'
  | 'threads'
  | 'calls'
  | 'region'
  | 'store'
  | 'key'
  | 'records'
  | 'operations'
  | 'misses'
  | 'reads'
  | 'workload'
  | 'seed';

export interface PmdkBenchmark {
  name: string;
  /** What one call or request is. */
  summary: string;
  parameters: readonly ParameterName[];
}

export interface CallBenchmark extends PmdkBenchmark {
  program: Program;
  /** What a call works on: a chunk of a mapping, an object that no other call uses, or one thing for each thread. */
  target: 'chunk' | 'own' | 'thread';
  /** Calls over all threads, unless the user says how many. */
  usualCalls: number;
}

type Family = Omit<CallBenchmark, 'name' | 'summary'>;

/** Of libpmemobj's smallest class. A run's first objects cost more than the rest, so a case must cover a whole run. */
const OBJECTS_IN_A_RUN = 2048;
const SIZED = ['size', 'order', 'threads', 'calls', 'seed'] as const;
const chunks = (program: Program): Family => ({
  program,
  target: 'chunk',
  usualCalls: 4000,
  parameters: [...SIZED, 'region'],
});
const objects = (program: Program): Family => ({ program, target: 'own', usualCalls: 400, parameters: SIZED });
const unsized = (program: Program, target: Family['target'], usualCalls: number): Family => ({
  program,
  target,
  usualCalls,
  parameters: ['threads', 'calls'],
});

function family(shared: Family, summaries: Record<string, string>): CallBenchmark[] {
  return Object.entries(summaries).map(([name, summary]) => ({ name, summary, ...shared }));
}

function writers(libc: string): Record<string, string> {
  return {
    [libc]: `glibc's ${libc} into a chunk, which is not made durable`,
    [`${libc}+flush`]: `glibc's ${libc} into a chunk, then pmem_flush`,
    [`${libc}+persist`]: `glibc's ${libc} into a chunk, then pmem_persist`,
    [`pmem_${libc}_nodrain`]: `libpmem's ${libc} into a chunk, with no fence at the end`,
    [`pmem_${libc}_persist`]: `libpmem's ${libc} into a chunk, which is then durable`,
  };
}

export const CALL_BENCHMARKS: readonly CallBenchmark[] = [
  ...family(chunks(PROGRAMS.libpmem), {
    pmem_flush: "Increment a chunk's first byte, and flush the chunk with no fence",
    pmem_persist: "Increment a chunk's first byte, and persist the chunk",
    pmem_deep_persist: "Increment a chunk's first byte, and persist the chunk deeply, which on a file is msync",
    pmem_msync: "Increment a chunk's first byte, and msync the chunk's pages",
    ...writers('memcpy'),
    ...writers('memset'),
  }),
  ...family(chunks(PROGRAMS.libpmem2), {
    pmem2_persist_byte: "Increment a chunk's first byte, and persist the chunk at byte granularity",
    pmem2_persist_line: "Increment a chunk's first byte, and persist the chunk at cache-line granularity",
    pmem2_persist_page: "Increment a chunk's first byte, and persist the chunk at page granularity",
  }),
  ...family(objects(PROGRAMS.objects), {
    pmemobj_tx_add_range: 'A transaction that snapshots an object and increments its first byte',
  }),
  ...family(
    { ...objects(PROGRAMS.objects), usualCalls: OBJECTS_IN_A_RUN },
    {
      pmemobj_alloc: 'Allocate an object atomically, with no constructor and its handle in DRAM',
      pmemobj_free: 'Free an object atomically, with its handle in DRAM',
      pmemobj_tx_alloc: 'A transaction that allocates an object',
      pmemobj_tx_free: 'A transaction that frees an object',
    },
  ),
  ...family(unsized(PROGRAMS.locks, 'thread', 500), {
    pmemobj_mutex_lock: 'Lock and unlock a mutex in the pool',
    pmemobj_rwlock_rdlock: 'Lock and unlock a read-write lock in the pool, for reading',
    pmemobj_rwlock_wrlock: 'Lock and unlock a read-write lock in the pool, for writing',
    pthread_mutex_lock: 'Lock and unlock a POSIX mutex in DRAM',
    pthread_rwlock_rdlock: 'Lock and unlock a POSIX read-write lock in DRAM, for reading',
    pthread_rwlock_wrlock: 'Lock and unlock a POSIX read-write lock in DRAM, for writing',
  }),
  ...family(
    { ...unsized(PROGRAMS.log, 'thread', 1000), parameters: ['size', 'threads', 'calls'] },
    { pmemlog_append: 'Append a record to a log' },
  ),
  ...family(objects(PROGRAMS.blocks), {
    pmemblk_write: 'Write a block atomically',
    pmemblk_read: 'Read a block',
  }),
  ...family(unsized(PROGRAMS.traue, 'thread', 100), { pair: 'A transaction that increments two integers' }),
  ...family(unsized(PROGRAMS.traue, 'own', 10), {
    'list-head': 'Ten transactions, each inserting at the head of a list that starts empty',
    'list-tail': 'Ten transactions, each inserting at the tail of a list that starts empty',
  }),
  ...family(unsized(PROGRAMS.traue, 'thread', 10), {
    glider: "One step of a glider in Conway's Game of Life, applied in a transaction",
  }),
];

const STORED = ['store', 'size', 'key', 'threads', 'records', 'seed'] as const;

export const STORE_BENCHMARKS: readonly PmdkBenchmark[] = [
  { name: 'fill', summary: 'Insert a key into a store that starts empty', parameters: [...STORED, 'order'] },
  {
    name: 'read',
    summary: 'Read a key, with a set miss rate',
    parameters: [...STORED, 'order', 'operations', 'misses'],
  },
  { name: 'delete', summary: 'Remove a key, until the store is empty', parameters: [...STORED, 'order'] },
  { name: 'mixed', summary: 'Read or update a key', parameters: [...STORED, 'order', 'operations', 'reads'] },
  {
    name: 'ycsb',
    summary: "A request of YCSB's load and workloads",
    parameters: [...STORED, 'operations', 'workload'],
  },
];

export const BENCHMARKS: readonly PmdkBenchmark[] = [...CALL_BENCHMARKS, ...STORE_BENCHMARKS];
