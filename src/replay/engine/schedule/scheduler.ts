import { Kind } from '../../../trace/kinds';
import { Cause } from '../../codes';
import { approach } from '../core/chains';
import { execute, loadDirectly, storeDirectly } from '../core/execute';
import { Thread } from '../core/thread';
import { count } from '../settings';
import { earlier, later } from '../structures/later';
import { Event } from './event';
import { ACCESS_BYTES, Entry, EVENT_BYTES, EventQueue } from './event-queue';
import { Lane, Runnable } from './lanes';
import { SyncObject, syncObject } from './sync-objects';
import { warmQueue } from './warm';

// Events wait in per-thread queues, and the thread with the earliest clock goes next.

/** How many events are read ahead, which bounds both memory and how far threads can overlap. */
const WINDOW: i32 = count('run.window');
const STRIDE: i32 = max(1, WINDOW >> 4);
/** A thread keeps its turn while it is at most this far ahead, which spares a switch after every cache hit. */
const QUANTUM_NS: f64 = 20;

const runnable = new Runnable();
let queued = 0;
/** The clock of the thread whose turn it last was. */
let frontier: f64 = 0;

function activate(lane: Lane): void {
  const thread = lane.thread;
  const entry = lane.queue.first();
  const acquires = entry.isEvent() && entry.event().kind === Kind.Acquire;
  lane.active = true;
  // The others have run on while this thread's events were beyond the window, and the past is closed.
  if (thread.now() < frontier) thread.block(frontier, acquires ? Cause.Wait : Cause.Lookahead);
  runnable.add(lane);
}

/** Call once an entry is filled in at the end of a lane's queue. */
// @inline
export function submit(lane: Lane): void {
  if (!lane.active) activate(lane);
  if (++queued >= WINDOW + STRIDE) runQueued(WINDOW);
}

function wake(object: SyncObject): void {
  let waiter = object.waiters;
  object.waiters = null;
  while (waiter) {
    const next = waiter.nextWaiter;
    if (object.hasSettled(waiter.queue.first().event().label)) {
      runnable.add(waiter);
    } else {
      waiter.nextWaiter = object.waiters;
      object.waiters = waiter;
    }
    waiter = next;
  }
}

/** Runs the acquire or release at the head of the first lane. */
function synchronise(lane: Lane, event: Event): void {
  const thread = lane.thread;
  const object = syncObject(event.address);
  const isRelease = event.kind === Kind.Release;
  runnable.removeFirst();
  if (!isRelease && !object.hasSettled(event.label)) {
    lane.nextWaiter = object.waiters;
    object.waiters = lane;
    return;
  }
  execute(thread, event);
  if (isRelease) object.release(event.label, thread.now());
  else if (object.releasedAt > thread.now()) thread.block(object.releasedAt, Cause.Wait);
  lane.queue.pop(EVENT_BYTES);
  queued--;
  lane.active = !lane.queue.isEmpty();
  if (lane.active) runnable.add(lane);
  if (isRelease) wake(object);
}

// @inline
function isSync(entry: Entry): bool {
  return entry.isEvent() && (entry.event().kind === Kind.Acquire || entry.event().kind === Kind.Release);
}

// @inline
function waitForSibling(thread: Thread, horizon: f64, gap: u32): void {
  const waitNs = thread.pipeline.run(thread.order, horizon, <f64>gap + 1);
  if (waitNs > 0) thread.awaitLoad(thread.now() + waitNs, Cause.HyperThread);
}

/** Runs a thread until its clock passes `endsAt` or it must synchronise, for `most` events at most. Returns how many. */
function takeTurn(thread: Thread, queue: EventQueue, endsAt: f64, most: i32): i32 {
  const sharesCore = thread.pipeline.threads > 1;
  let horizon = thread.horizon();
  let taken = 0;
  do {
    if (queue.isInNewChunk) {
      queue.isInNewChunk = false;
      warmQueue(thread, queue);
    }
    const entry = queue.first();
    if (entry.isEvent()) {
      if (isSync(entry)) break;
      thread.site = entry.event().site;
      if (sharesCore) waitForSibling(thread, horizon, entry.event().gap);
      execute(thread, entry.event());
      queue.pop(EVENT_BYTES);
    } else {
      thread.site = entry.site;
      if (sharesCore) waitForSibling(thread, horizon, entry.gap);
      approach(thread, entry.gap, entry.chain, entry.wait, 1);
      if (entry.isStore()) storeDirectly(thread, entry.line(), entry.isWhole(), entry.dep);
      else loadDirectly(thread, entry.line(), entry.dep);
      queue.pop(ACCESS_BYTES);
    }
    horizon = thread.horizon();
  } while (++taken < most && !queue.isEmpty() && horizon <= endsAt);
  return taken;
}

/** Runs events until `keep` are left. The trace's own order is a way through, so some lane can always run. */
export function runQueued(keep: i32): void {
  while (queued > keep) {
    const lane = runnable.first();
    const thread = lane.thread;
    const queue = lane.queue;
    if (isSync(queue.first())) {
      synchronise(lane, queue.first().event());
      continue;
    }
    const secondClock = runnable.secondClock();
    queued -= takeTurn(thread, queue, secondClock + QUANTUM_NS, queued - keep);
    frontier = later(frontier, earlier(thread.now(), secondClock));
    lane.active = !queue.isEmpty();
    if (lane.active) runnable.replaceFirst(lane);
    else runnable.removeFirst();
  }
}
