import { Cause, Slot } from '../../codes';
import { Cache } from '../caches/cache';
import { Core } from '../caches/levels';
import { MOST_CORES } from '../caches/sockets';
import { onStall, setting } from '../host';
import { chargeSite, Timeline } from '../metrics/profile';
import { CHAINS, CYCLE_NS, count, flag, INSTRUCTION_NS, WATCHES_STALLS } from '../settings';
import { later } from '../structures/later';
import { Pool } from '../structures/pool';
import { RecentTimes } from '../structures/recent';
import { Pipeline, pipelineFor } from './hyper-threads';
import { Streams } from './streams';
import { Strides } from './strides';
import { Tlb } from './tlb';
import { Window } from './window';

const REORDER_WINDOW: f64 = setting('cpu.reorderWindow');
const FENCE_REACH: f64 = setting('cpu.fenceReach');
const FENCE_OVERLAP_NS: f64 = CHAINS ? setting('cpu.fenceOverlap') * INSTRUCTION_NS : 0;
/** What a load takes on the recorder's reference core. */
const REFERENCE_LOAD_NS: f64 = 4 * CYCLE_NS;
export const STORE_BUFFER: i32 = count('cpu.storeBuffer');
export const WRITE_BUFFERS: i32 = count('cpu.writeCombiningBuffers');
export const FLUSH_HOLDS_LINE: bool = flag('flush.holdsLine');
export const FENCE_HISTORY = 16;

/** From this thread on, each uses the TLB and prefetchers of its core's first thread. Its own would take 30 KB. */
const CROWD_FROM = 256;
const firstOnCore = new StaticArray<Thread | null>(MOST_CORES);

/** A hardware thread: its clock, and the state of its pipeline that the other files in this folder act on. */
export class Thread {
  instructions: f64 = 0;
  /** How much later the current instruction is done than if nothing had stalled. */
  delay: f64 = 0;
  /** The end of the latest wait for writes. Instructions that run under it take no time of their own. */
  private heldUntil: f64 = 0;
  private stalledNs: f64 = 0;
  site: u32 = 0;
  readonly account: StaticArray<f64> = new StaticArray<f64>(Slot.Count);
  readonly timeline: Timeline;
  readonly openOperations: f64[] = [];
  readonly nearestCache: Cache;
  readonly pipeline: Pipeline;

  readonly loadWindow: Window = new Window();
  readonly fenceWindow: Window = new Window();
  /** The delay at the last point that nothing could run ahead of. */
  barrierDelay: f64 = 0;

  /** On the reference core's clock: when the current event starts, and when the chains begun so far end. */
  referenceAt: f64 = 0;
  chainsEndAt: f64 = 0;
  lateness: f64 = 0;
  /** For each mispredicted branch, the delay with which the wrong path started; and the line that decided the latest. */
  readonly wrongPaths: Window = new Window();
  decidingLine: u64 = 0;
  /** The delay at the last point that not even a wrong path ran ahead of. */
  blockedDelay: f64 = 0;
  /** The current event's `wait`. */
  waitNs: f64 = 0;

  loads: u32 = 0;
  private readonly referenceLoadDoneAt: StaticArray<f64> = new StaticArray<f64>(256);
  readonly loadDoneAt: StaticArray<f64> = new StaticArray<f64>(256);
  readonly loadLines: StaticArray<u64> = new StaticArray<u64>(256);
  /** When recently requested lines arrive. */
  readonly arrivals: RecentTimes;
  readonly fillBuffers: Pool;
  readonly ownershipRequests: Pool;
  ownershipAllowedAt: f64 = 0;
  lastMiss: u64 = u64.MAX_VALUE;
  lastMissReleasedAt: f64 = 0;
  readonly prefetchBuffers: Pool;
  readonly streams: Streams;
  readonly strides: Strides;
  readonly tlb: Tlb;

  /** When the youngest entry leaves the store buffer, and what holds it up. */
  commitAt: f64 = 0;
  commitCause: Cause = Cause.StoreMiss;
  readonly storeSlots: StaticArray<f64> = new StaticArray<f64>(STORE_BUFFER);
  nextStoreSlot: i32 = 0;

  readonly writeBuffers: Pool;
  /** Lines that non-temporal stores have partly filled, oldest first, and the parts filled. */
  readonly openLines: u64[] = [];
  readonly openParts: u64[] = [];
  /** The earliest time at which the next line can leave the core. */
  nextWriteAt: f64 = 0;
  /** When the writes since the last fence are done, and when their buffers are free again. */
  writesDoneAt: f64 = 0;
  writesReleasedAt: f64 = 0;
  /** When recent flushes are done, on a machine where a line cannot be written or flushed until then. */
  readonly flushes: RecentTimes;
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
    const pipeline = pipelineFor(core);
    const isOfCrowd = order >= CROWD_FROM;
    const lender = isOfCrowd ? firstOnCore[core.index] : null;
    this.tlb = lender ? lender.tlb : new Tlb();
    this.streams = lender ? lender.streams : new Streams();
    this.strides = lender ? lender.strides : new Strides();
    this.arrivals = lender ? lender.arrivals : new RecentTimes(9);
    this.flushes = lender ? lender.flushes : new RecentTimes(8);
    this.timeline = new Timeline(isOfCrowd);
    this.nearestCache = core.caches[0];
    this.pipeline = pipeline;
    this.fillBuffers = pipeline.fillBuffers;
    this.ownershipRequests = pipeline.ownershipRequests;
    this.prefetchBuffers = pipeline.prefetchBuffers;
    this.writeBuffers = pipeline.writeBuffers;
    if (!firstOnCore[core.index]) firstOnCore[core.index] = this;
  }

  @inline busyNs(): f64 {
    return this.instructions * INSTRUCTION_NS;
  }

  @inline now(): f64 {
    return later(this.busyNs() + this.delay, this.heldUntil);
  }

  /** The time that the thread's requests have reached, which is past `now` while stores are buffered. */
  @inline horizon(): f64 {
    return later(this.now(), this.commitAt);
  }

  /** When the current instruction entered the pipeline, which can be long before `now`. */
  @inline dispatchedAt(): f64 {
    return this.dispatchOf(this.instructions);
  }

  /** The same, for a caller that has the current instruction's number at hand. */
  @inline dispatchOf(instruction: f64): f64 {
    const oldest = instruction - REORDER_WINDOW;
    const delay = later(this.loadWindow.delayAt(oldest), this.fenceWindow.delayAt(oldest - FENCE_REACH));
    return later(oldest * INSTRUCTION_NS + delay, instruction * INSTRUCTION_NS + this.barrierDelay);
  }

  /** When the chain that the current event waits for ends, unless a miss has held it up. */
  @inline readyAt(): f64 {
    return this.referenceAt + this.waitNs + this.lateness;
  }

  /** When the current access could start: once it is in the pipeline and has its address. */
  @inline issuedAt(dep: u32): f64 {
    const dispatched = CHAINS ? later(this.dispatchedAt(), this.readyAt()) : this.dispatchedAt();
    if (!dep) return dispatched;
    const source = (this.loads - dep) & 255;
    if (!CHAINS) return later(dispatched, this.loadDoneAt[source]);
    // The chain from that load to here is no longer than the wait, nor than their distance on the reference core.
    const chainNs = this.waitNs - later(0, this.referenceLoadDoneAt[source] - this.referenceAt);
    return later(dispatched, this.loadDoneAt[source] + later(0, chainNs));
  }

  @inline finishLoad(doneAt: f64): void {
    const loads = this.loads;
    if (CHAINS) this.referenceLoadDoneAt[loads & 255] = this.referenceAt + this.waitNs + REFERENCE_LOAD_NS;
    this.loadDoneAt[loads & 255] = doneAt;
    this.loads = loads + 1;
  }

  @inline arrivalOf(line: u64): f64 {
    return this.arrivals.timeOf(line);
  }

  flushedAt(line: u64): f64 {
    return this.flushes.timeOf(line);
  }

  expectArrival(line: u64, time: f64): void {
    this.arrivals.note(line, time);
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
    this.blockedDelay = this.barrierDelay;
  }

  /** Stalls until writes are done. The store buffer lets loads run further ahead of these. */
  awaitWrites(time: f64, cause: Cause): void {
    if (time <= this.now()) return;
    this.charge(time, cause);
    this.heldUntil = time;
    this.delay = later(this.delay, time - this.busyNs() - FENCE_OVERLAP_NS);
    this.fenceWindow.record(this.instructions, time - this.busyNs());
  }

  /** Lets no later instruction start before `time`. That is no stall while earlier ones are still to be done. */
  @inline holdDispatch(time: f64, cause: Cause): void {
    const barrierDelay = time - this.busyNs();
    this.barrierDelay = barrierDelay;
    if (barrierDelay > this.delay) this.stall(time, cause);
  }

  /** Stalls until `time`, and lets nothing later start before. */
  @inline block(time: f64, cause: Cause): void {
    this.stall(later(time, this.heldUntil), cause);
    this.barrierDelay = this.delay;
    this.blockedDelay = this.delay;
  }

  /** Brings the account's compute time up to date. */
  settleAccount(): void {
    this.account[Cause.Compute] = FENCE_OVERLAP_NS ? this.now() - this.stalledNs : this.busyNs();
  }

  /** Lets no instruction from the current one on be done before `until`. */
  stall(until: f64, cause: Cause): void {
    this.charge(until, cause);
    this.delay = later(this.delay, until - this.busyNs());
  }

  @inline private charge(until: f64, cause: Cause): void {
    const duration = until - this.now();
    if (duration <= 0) return;
    if (WATCHES_STALLS) onStall(this.id, cause, this.site, this.now(), until);
    this.stalledNs += duration;
    this.account[cause] += duration;
    chargeSite(this.site, cause, duration);
    if (until >= this.timeline.dueAt) this.sampleAccount(until);
  }

  private sampleAccount(until: f64): void {
    this.account[Cause.Compute] = FENCE_OVERLAP_NS ? until - this.stalledNs : this.busyNs();
    this.timeline.sample(changetype<usize>(this.account), until);
  }
}
