import { Cause } from '../../codes';
import { purgeLine } from '../caches/probes';
import { choice, emit } from '../host';
import { writeMemory } from '../memory/controller';
import { count } from '../settings';
import { later } from '../structures/later';
import { Pool } from '../structures/pool';
import { Recent } from '../structures/recent';
import { Thread, WRITE_BUFFERS } from './thread';
import { FLUSH_COST } from './writes';

// Persistency models in which the hardware orders persists, so flushes are needless and a fence is a persist barrier.

enum Model {
  X86 = 0,
  Strict = 1,
  BufferedStrict = 2,
  Epoch = 3,
  BufferedEpoch = 4,
  Speculative = 5,
  Strand = 6,
}

const MODEL: Model = choice('persistence.model', 'x86|strict|buffered-strict|epoch|buffered-epoch|speculative|strand');
export const HARDWARE_PERSISTS: bool = MODEL !== Model.X86;
const EPOCHS_IN_FLIGHT: i32 = count('persistence.epochsInFlight');
/** An epoch that outgrows the hardware's tracking is split. */
const EPOCH_LINES: i32 = count('persistence.epochLines');

@unmanaged
class LineState {
  durableAt: f64 = 0;
  writer: i32 = 0;
  /** Whether the line is in its writer's open epoch. */
  open: bool = false;
}

const lines = new Recent(14, 16);
let conflicts: f64 = 0;

class Epochs {
  readonly open: u64[] = [];
  readonly inFlight: Pool = new Pool(EPOCHS_IN_FLIGHT);
  readonly buffers: Pool = new Pool(WRITE_BUFFERS);
  /** What the next persist must come after, and when every persist so far is done. */
  orderedAfter: f64 = 0;
  allDoneAt: f64 = 0;

  constructor(readonly thread: Thread) {}

  /** Starts to persist the open epoch, after the one before it. Returns when it is durable. */
  close(): f64 {
    const thread = this.thread;
    const start = later(thread.horizon(), this.orderedAfter);
    for (let index = 0; index < this.open.length; index++) {
      const line = this.open[index];
      const sent = later(start, this.buffers.earliest());
      const done = (purgeLine(line, false, true) ? writeMemory(thread, line, sent) : sent) + FLUSH_COST.latencyNs;
      this.buffers.holdUntil(done + FLUSH_COST.turnaroundNs);
      this.orderedAfter = later(this.orderedAfter, done + FLUSH_COST.turnaroundNs);
      this.allDoneAt = later(this.allDoneAt, done);
      const state = changetype<LineState>(lines.claim(line));
      state.durableAt = done;
      state.writer = thread.order;
      state.open = false;
    }
    this.open.length = 0;
    return this.allDoneAt;
  }
}

const epochsByThread: (Epochs | null)[] = [];

function epochsOf(thread: Thread): Epochs {
  while (epochsByThread.length <= thread.order) epochsByThread.push(null);
  if (!epochsByThread[thread.order]) epochsByThread[thread.order] = new Epochs(thread);
  return epochsByThread[thread.order]!;
}

export function persistBarrier(thread: Thread): void {
  const epochs = epochsOf(thread);
  if (epochs.open.length === 0) return;
  const done = epochs.close();
  if (MODEL === Model.Strict || MODEL === Model.Epoch) {
    thread.awaitWrites(done, Cause.PersistOrder);
    return;
  }
  thread.awaitWrites(epochs.inFlight.earliest(), Cause.PersistOrder);
  epochs.inFlight.holdUntil(done);
}

/** Orders an access after the pending persist of its line, by another thread or in an earlier epoch. */
export function orderAccess(thread: Thread, line: u64, isStore: bool): void {
  if (!lines.find(line)) return;
  const state = changetype<LineState>(lines.find(line));
  const foreign = state.writer !== thread.order;
  if (!foreign && (state.open || !isStore)) return;
  if (foreign && state.open) epochsByThread[state.writer]!.close();
  if (state.durableAt <= thread.now()) return;
  if (foreign) conflicts++;
  const epochs = epochsOf(thread);
  epochs.orderedAfter = later(epochs.orderedAfter, state.durableAt);
  // The cache has one copy of a line, which must persist before it changes. A persist queue or speculation has more.
  const keepsVersions = MODEL === Model.BufferedStrict || MODEL === Model.Speculative;
  if (isStore && !keepsVersions) thread.awaitWrites(state.durableAt, Cause.PersistOrder);
}

export function persistStore(thread: Thread, line: u64): void {
  const epochs = epochsOf(thread);
  const known = lines.find(line) !== 0;
  const state = changetype<LineState>(lines.claim(line));
  if (!known || !state.open || state.writer !== thread.order) epochs.open.push(line);
  state.writer = thread.order;
  state.open = true;
  if (MODEL <= Model.BufferedStrict || epochs.open.length >= EPOCH_LINES) persistBarrier(thread);
}

/** A new strand owes no order to the thread's earlier persists. */
export function beginStrand(thread: Thread): void {
  if (MODEL !== Model.Strand) return;
  persistBarrier(thread);
  epochsOf(thread).orderedAfter = 0;
}

/** Waits until all of the thread's stores are durable. */
export function finishPersists(thread: Thread): void {
  thread.awaitWrites(epochsOf(thread).close(), Cause.PersistOrder);
}

export function reportConflicts(): void {
  emit('totals', 0, 'persistConflicts', conflicts);
}
