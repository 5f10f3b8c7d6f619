import { Cause, Slot } from '../../codes';
import { Thread } from '../core/thread';
import { emitLatency, nestedTooDeep, onOperation } from '../host';
import { count, WATCHES_OPERATIONS } from '../settings';
import { Table } from '../structures/table';
import { ACCOUNT_BYTES } from './profile';

const NESTING: i32 = count('limits.nesting');
/** A thread's stack holds, for each open operation, its account at the start and then its label and start time. */
const FRAME: i32 = Slot.Count + 2;
/** Latencies share a bucket when they agree in the exponent and the first 7 bits, so within 0.8%. */
const BUCKET_SHIFT: u64 = 45;

@unmanaged
class Bucket {
  calls: f64 = 0;
  totalNs: f64 = 0;
  maxNs: f64 = 0;
}

/** By label, the address of its account. Held in the table, accounts would be copied whenever it grows. */
const accounts = new Table(sizeof<usize>());
const buckets = new Table(offsetof<Bucket>());

function accountOf(label: u32): usize {
  const record = accounts.obtain(label);
  if (!load<usize>(record)) store<usize>(record, heap.alloc(ACCOUNT_BYTES));
  return load<usize>(record);
}

export function beginOperation(thread: Thread, label: u32): void {
  const stack = thread.openOperations;
  if (stack.length === NESTING * FRAME) nestedTooDeep();
  thread.settleAccount();
  for (let slot = 0; slot < Slot.Count; slot++) stack.push(thread.account[slot]);
  stack.push(label);
  stack.push(thread.now());
}

export function endOperation(thread: Thread): void {
  const stack = thread.openOperations;
  if (stack.length === 0) return;
  const frame = stack.length - FRAME;
  const label = <u32>stack[frame + Slot.Count];
  const account = accountOf(label);
  thread.settleAccount();
  let duration: f64 = 0;
  for (let slot = 0; slot < Slot.Count; slot++) {
    // Time lost to the replay's own window is not the operation's.
    if (slot === Cause.Lookahead) continue;
    const spent = thread.account[slot] - stack[frame + slot];
    store<f64>(account + slot * 8, load<f64>(account + slot * 8) + spent);
    if (slot < Slot.MediaRead) duration += spent;
  }
  const bucket = changetype<Bucket>(
    buckets.obtain(((<u64>label) << 20) | (reinterpret<u64>(duration) >> BUCKET_SHIFT)),
  );
  bucket.calls++;
  bucket.totalNs += duration;
  bucket.maxNs = max(bucket.maxNs, duration);
  if (WATCHES_OPERATIONS) onOperation(thread.id, label, stack[frame + Slot.Count + 1], thread.now());
  stack.length = frame;
}

export function unfinishedOperations(thread: Thread): i32 {
  return thread.openOperations.length / FRAME;
}

export function reportOperations(): void {
  for (let position: u32 = 0; position < buckets.capacity; position++) {
    if (!buckets.recordAt(position)) continue;
    const bucket = changetype<Bucket>(buckets.recordAt(position));
    const label = <u32>(buckets.keyAt(position) >> 20);
    emitLatency(label, accountOf(label), bucket.calls, bucket.totalNs, bucket.maxNs);
  }
}
