import { Cause, Slot } from '../../codes';
import { Cache } from '../caches/cache';
import { Core } from '../caches/levels';
import { onStall, setting } from '../host';
import { chargeSite, Timeline } from '../metrics/profile';
import { count, INSTRUCTION_NS, WATCHES_STALLS } from '../settings';
import { later } from '../structures/later';
import { Pool } from '../structures/pool';
import { Recent } from '../structures/recent';
import { Streams } from './streams';
import { Window } from './window';

const REORDER_WINDOW: f64 = setting('cpu.reorderWindow');
const FENCE_REACH: f64 = setting('cpu.fenceReach');
export const STORE_BUFFER: i32 = count('cpu.storeBuffer');
export const WRITE_BUFFERS: i32 = count('cpu.writeCombiningBuffers');
export const FENCE_HISTORY = 16;

/** A hardware thread: its clock, and the state of its pipeline that the other files in this folder act on. */
export class Thread {
  instructions: f64 = 0;
  /** The sum of all stalls. */
  delay: f64 = 0;
  site: u32 = 0;
  readonly account: StaticArray<f64> = new StaticArray<f64>(Slot.Count);
  readonly timeline: Timeline = new Timeline();
  readonly openOperations: f64[] = [];
  readonly nearestCache: Cache;

  readonly loadWindow: Window = new Window();
  readonly fenceWindow: Window = new Window();
  /** The delay at the last point that nothing could run ahead of. */
  barrierDelay: f64 = 0;

  loads: u32 = 0;
  readonly loadDoneAt: StaticArray<f64> = new StaticArray<f64>(256);
  /** When recently requested lines arrive. */
  readonly arrivals: Recent = new Recent(9, 8);
  readonly fillBuffers: Pool = new Pool(count('cpu.fillBuffers'));
  readonly ownershipRequests: Pool = new Pool(count('cpu.ownershipRequests'));
  lastMiss: u64 = u64.MAX_VALUE;
  lastMissReleasedAt: f64 = 0;
  readonly prefetchBuffers: Pool = new Pool(count('cpu.prefetch.buffers'));
  readonly streams: Streams = new Streams();
  readonly mappedPages: StaticArray<u32> = new StaticArray<u32>(count('cpu.tlb.entries'));

  /** When the youngest entry leaves the store buffer, and what holds it up. */
  commitAt: f64 = 0;
  commitCause: Cause = Cause.StoreMiss;
  readonly storeSlots: StaticArray<f64> = new StaticArray<f64>(STORE_BUFFER);
  nextStoreSlot: i32 = 0;

  readonly writeBuffers: Pool = new Pool(WRITE_BUFFERS);
  /** Lines that non-temporal stores have partly filled, oldest first, and the parts filled. */
  readonly openLines: u64[] = [];
  readonly openParts: u64[] = [];
  /** The earliest time at which the next line can leave the core. */
  nextWriteAt: f64 = 0;
  /** When the writes since the last fence are done, and when their buffers are free again. */
  writesDoneAt: f64 = 0;
  writesReleasedAt: f64 = 0;
  unfencedWrites: bool = false;
  /** Whether a flush was dropped since the last fence because its memory is not cached. */
  flushDropped: bool = false;
  fences: i32 = 0;
  readonly fenceDoneAt: StaticArray<f64> = new StaticArray<f64>(FENCE_HISTORY);
  lastLogLine: u64 = u64.MAX_VALUE;

  constructor(
    readonly id: u32,
    /** The thread's place in order of appearance. */
    readonly order: i32,
    readonly core: Core,
  ) {
    this.nearestCache = core.caches[0];
  }

  @inline busyNs(): f64 {
    return this.instructions * INSTRUCTION_NS;
  }

  @inline now(): f64 {
    return this.busyNs() + this.delay;
  }

  /** The time that the thread's requests have reached, which is past `now` while stores are buffered. */
  @inline horizon(): f64 {
    return later(this.now(), this.commitAt);
  }

  /** When the current instruction entered the pipeline, which can be long before `now`. */
  @inline dispatchedAt(): f64 {
    const oldest = this.instructions - REORDER_WINDOW;
    const delay = later(this.loadWindow.delayAt(oldest), this.fenceWindow.delayAt(oldest - FENCE_REACH));
    return later(oldest * INSTRUCTION_NS + delay, this.busyNs() + this.barrierDelay);
  }

  /** When the current access could start: once it is in the pipeline and has its address. */
  @inline issuedAt(dep: u32): f64 {
    return later(this.dispatchedAt(), dep ? this.loadDoneAt[(this.loads - dep) & 255] : 0);
  }

  @inline finishLoad(doneAt: f64): void {
    this.loadDoneAt[this.loads++ & 255] = doneAt;
  }

  @inline arrivalOf(line: u64): f64 {
    const record = this.arrivals.find(line);
    return record ? load<f64>(record) : 0;
  }

  expectArrival(line: u64, time: f64): void {
    store<f64>(this.arrivals.claim(line), time);
  }

  /** Whether a load that is done at `time` retires later than the loads before it make it. */
  @inline holdsUp(time: f64): bool {
    return time - this.busyNs() > this.loadWindow.latestDelay;
  }

  /** Stalls until a load is done. Loads within the reorder window go on meanwhile. */
  awaitLoad(time: f64, cause: Cause): void {
    if (!this.holdsUp(time)) return;
    this.loadWindow.record(this.instructions, time - this.busyNs());
    this.stall(time, cause);
  }

  /** Lets nothing later start before the loads so far are done. Writes go on, so it does not wait for an sfence. */
  orderLoads(): void {
    this.barrierDelay = later(this.dispatchedAt() - this.busyNs(), this.loadWindow.latestDelay);
  }

  /** Stalls until writes are done. The store buffer lets loads run further ahead of these. */
  awaitWrites(time: f64, cause: Cause): void {
    if (time <= this.now()) return;
    this.stall(time, cause);
    this.fenceWindow.record(this.instructions, this.delay);
  }

  /** Stalls until `time`, and lets nothing later start before. */
  block(time: f64, cause: Cause): void {
    this.stall(time, cause);
    this.barrierDelay = this.delay;
  }

  /** Brings the account's compute time up to date. */
  settleAccount(): void {
    this.account[Cause.Compute] = this.busyNs();
  }

  private stall(until: f64, cause: Cause): void {
    const duration = until - this.now();
    if (duration <= 0) return;
    if (WATCHES_STALLS) onStall(this.id, cause, this.site, this.now(), until);
    this.delay += duration;
    this.account[cause] += duration;
    chargeSite(this.site, cause, duration);
    if (until < this.timeline.dueAt) return;
    this.settleAccount();
    this.timeline.sample(changetype<usize>(this.account), until);
  }
}
