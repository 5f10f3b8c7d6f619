import { coreOfThread } from '../caches/directory';
import { Thread } from '../core/thread';
import { count } from '../settings';
import { earlier } from '../structures/later';
import { Table } from '../structures/table';
import { EventQueue } from './event-queue';

const MOST_THREADS: i32 = count('limits.timedThreads');

/** A thread with its queued events. */
export class Lane {
  readonly queue: EventQueue = new EventQueue();
  /** Whether it is among the runnable lanes, or waits for a release. */
  active: bool = false;
  nextWaiter: Lane | null = null;

  constructor(readonly thread: Thread) {}
}

export const lanes: Lane[] = [];
const lanesById = new Table(8);
let nextShared = 0;

/** Past the limit, a new thread follows an earlier one on its lane, the oldest first. The first thread keeps its own. */
export function laneOf(id: u32): Lane {
  const record = lanesById.obtain(id);
  if (load<usize>(record)) return load<Lane>(record);
  const isFull = lanes.length === MOST_THREADS;
  if (!isFull) lanes.push(new Lane(new Thread(id, lanes.length, coreOfThread(lanes.length))));
  const lane = lanes[isFull ? 1 + (nextShared++ % (MOST_THREADS - 1)) : lanes.length - 1];
  store<Lane>(record, lane);
  return lane;
}

/** The lanes that can run, as a binary heap with the earliest clock on top. */
export class Runnable {
  private readonly heap: StaticArray<usize> = new StaticArray<usize>(MOST_THREADS);
  private readonly clocks: StaticArray<f64> = new StaticArray<f64>(MOST_THREADS + 2);
  length: i32 = 0;

  @inline first(): Lane {
    return changetype<Lane>(this.heap[0]);
  }

  /** The earliest clock but for the first lane's. */
  @inline secondClock(): f64 {
    if (this.length < 3) return this.length === 2 ? this.clocks[1] : Infinity;
    return earlier(this.clocks[1], this.clocks[2]);
  }

  add(lane: Lane): void {
    const clock = lane.thread.horizon();
    let place = this.length++;
    for (; place > 0 && this.clocks[(place - 1) >> 1] > clock; place = (place - 1) >> 1) {
      this.move((place - 1) >> 1, place);
    }
    this.heap[place] = changetype<usize>(lane);
    this.clocks[place] = clock;
  }

  removeFirst(): void {
    if (--this.length > 0) this.replaceFirst(changetype<Lane>(this.heap[this.length]));
  }

  replaceFirst(lane: Lane): void {
    const clock = lane.thread.horizon();
    const clocks = this.clocks;
    let place = 0;
    for (let child = 1; child < this.length; child = 2 * place + 1) {
      child += i32(child + 1 < this.length) & i32(clocks[child + 1] < clocks[child]);
      if (clocks[child] > clock) break;
      this.move(child, place);
      place = child;
    }
    this.heap[place] = changetype<usize>(lane);
    clocks[place] = clock;
  }

  @inline private move(from: i32, to: i32): void {
    this.heap[to] = this.heap[from];
    this.clocks[to] = this.clocks[from];
  }
}
