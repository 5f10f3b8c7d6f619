import { sha256 } from '../../support/sha256.js';

/** The files in programs/ that are an executable each, so that a missing library costs only its own programs. */
export type ProgramFamily = 'logs' | 'structures' | 'computing' | 'maps' | 'objects' | 'lmdb';

export interface SuiteProgram {
  name: string;
  family: ProgramFamily;
  threads: number;
  /** Operations in a batch, on each thread. */
  steps: number;
  /** Whether the model was developed without a look at this program's result. */
  heldOut: boolean;
}

/** The warm-up of a program whose data fits a cache must touch nearly all of it, since a replay starts cold. */
export const WARM_UP_BATCHES = 3;
export const TIMED_BATCHES = 3;

const STEPS: Record<ProgramFamily, Record<string, number>> = {
  logs: {
    'log-clwb': 4000,
    'log-clflush': 4000,
    'log-clflushopt': 4000,
    'log-streaming': 4000,
    'log-checksum': 4000,
    'log-group-commit': 1500,
    'log-each-thread': 3000,
    'log-shared': 3000,
    'undo-swap': 3000,
  },
  structures: {
    'hash-lookup-256k': 60_000,
    'hash-lookup-128m': 40_000,
    'hash-lookup-threads': 30_000,
    'hash-insert-128m': 10_000,
    'hash-chained-heap': 20_000,
    'list-256k': 8000,
    'list-3m': 4000,
    'list-96m': 2000,
    'tree-lookup-2m': 15_000,
    'bisect-16k': 15_000,
    'bisect-128m': 6000,
    'bsearch-512k': 10_000,
    'scan-128m': 600,
    'update-128m': 80_000,
  },
  computing: {
    qsort: 8,
    'insertion-sort': 600,
    'radix-sort': 60,
    'priority-queue': 15_000,
    'format-parse': 8000,
    'word-count': 400,
    crc32: 400,
    'edit-distance': 400,
    'matrix-product': 20,
    'n-body': 150,
    stencil: 4000,
    'sparse-product': 3000,
    'option-price': 20_000,
  },
  maps: {
    'btree-insert': 600,
    'btree-lookup': 4000,
    'ctree-insert': 500,
    'rbtree-insert': 400,
    'rbtree-lookup': 4000,
    'hashmap-tx-replace': 300,
    'hashmap-atomic-insert': 500,
  },
  objects: { 'tx-transfer': 1000, 'tx-transfer-threads': 600, 'object-alloc': 700, 'page-copy': 1000 },
  lmdb: { 'lmdb-update': 500, 'lmdb-get': 4000 },
};

const TWO_THREADS = ['log-each-thread', 'log-shared', 'hash-lookup-threads', 'tx-transfer-threads'];

const listed = Object.entries(STEPS).flatMap(([family, programs]) =>
  Object.entries(programs).map(([name, steps]) => ({ name, family: family as ProgramFamily, steps })),
);
/** The third of the programs whose names have the lowest hashes: a choice that no result can have swayed. */
const heldOut = listed
  .map(({ name }) => sha256(name))
  .sort()
  .slice(0, Math.ceil(listed.length / 3));

export const SUITE: readonly SuiteProgram[] = listed.map((program) => ({
  ...program,
  threads: TWO_THREADS.includes(program.name) ? 2 : 1,
  heldOut: heldOut.includes(sha256(program.name)),
}));
