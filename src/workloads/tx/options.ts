import { InputError, type Params, param } from '../kit/index.js';
import { STRUCTURES } from './structures/registry.js';

// The systems read the options, so their names are here and not taken from their registry.
const SYSTEM_NAMES = ['volatile', 'undo', 'redo', 'xu', 'mvcc', 'pisces', 'dudetm', 'dudetm-ideal'] as const;

export function namesOf<Table extends object>(table: Table): (keyof Table & string)[] {
  return Object.keys(table) as (keyof Table & string)[];
}

/** The parameters of every workload that runs transactions. */
export const TX_PARAMS = {
  system: param.choice('pisces', 'The transaction system', SYSTEM_NAMES),
  structure: param.choice('bptree', 'The map, or the index of each table', namesOf(STRUCTURES)),
  threads: param.whole(1, "Clients; DudeTM's two background threads come on top", { min: 1, max: 128 }),
  fanout: param.whole(16, 'bptree: the most children of a node', { min: 4, max: 64 }),
  chain: param.number(2, 'hashmap: keys per bucket at the start', { min: 0.1 }),
  log: param.choice('default', 'Where the log is; by default on-chip for xu and else pm', [
    'default',
    'pm',
    'on-chip',
    'dram',
  ]),
  logSize: param.bytes(0, "The log of a thread, or of all under xu; 0 is the system's default", { max: 2 ** 28 }),
  locks: param.flag(true, 'volatile, undo, redo, xu: whether to lock, which a single thread need not'),
  flushDiff: param.flag(true, 'pisces: keep copies in DRAM, and log only the words that were set'),
  group: param.whole(1, 'pisces: transactions that a group commit takes; 1 is off', { min: 1, max: 64 }),
  groupPersist: param.flag(false, 'pisces: a group also persists together, so a transaction is durable only later'),
  pfence: param.choice('sfence', 'pisces: the instruction with which a commit waits for its flushes', [
    'sfence',
    'mfence',
  ]),
  combine: param.flag(false, 'dudetm: the reproduce thread flushes each line once a transaction, not once an entry'),
  think: param.whole(0, 'Instructions that a client runs before each transaction', { max: 1e9 }),
  warm: param.flag(false, 'Read the data into the caches first, in the operation warm-up'),
  history: param.flag(true, 'Remember each commit, so that a crash check knows what must survive'),
  spare: param.bytes(2 ** 26, 'Room for the heap to grow', { min: 2 ** 12, max: 2 ** 30 }),
};

export type TxOptions = Params<typeof TX_PARAMS>;

export function checkOptions({ locks, threads, logSize, groupPersist, flushDiff }: TxOptions): void {
  if (!locks && threads > 1) throw new InputError('locks can be off only with one thread');
  if (groupPersist && !flushDiff) throw new InputError('groupPersist needs flushDiff');
  if (logSize % 4096 !== 0) throw new InputError(`logSize must be a multiple of 4KiB, not ${logSize}`);
}
