import type { VolatileSites } from '../../analysis/durability/heap.js';
import { hasPlacement } from '../../machine/placement.js';
import type { Machine } from '../../machine/schema.js';
import { CAUSE_NAMES } from '../../replay/causes.js';
import { Engine } from '../../replay/engine-host.js';
import type { ReplayObserver } from '../../replay/observer.js';
import { breathe } from '../../support/cleanup.js';
import { groupBy } from '../../support/group-by.js';
import { hex } from '../../trace/batch.js';
import { isFlush, isStore, KIND_NAMES } from '../../trace/kind-names.js';
import { Kind } from '../../trace/kinds.js';
import { ObjectTracker } from '../../trace/objects/tracker.js';
import type { MemoryType } from '../../trace/regions.js';
import { userSite } from '../../trace/sites.js';
import type { Trace } from '../../trace/trace.js';
import { readable } from '../format.js';
import type { CallDigest } from '../model.js';
import type { ChosenCall } from './choose-calls.js';
import { LineWatch } from './line-watch.js';
import { MemoryMap } from './memory-map.js';

const MOST_EVENTS = 1500;
/** How long after the last call its lines are still watched. */
const LINGER_EVENTS = 200_000;

export type FollowedCall = Omit<CallDigest, 'operation'> & { name: string };

/** Writes down one call. Its times count from the call's start. */
class Follower {
  readonly lines: LineWatch;
  ended = false;
  private cutAtNs: number | undefined;
  private eventCount = 0;
  private readonly events: CallDigest['events'] = [];
  private readonly stalls: CallDigest['stalls'] = [];
  private readonly sites = new Map<number, number>();

  constructor(
    readonly call: ChosenCall,
    private readonly machine: Machine,
  ) {
    this.lines = new LineWatch(machine);
  }

  get recording(): boolean {
    return !this.ended && this.cutAtNs === undefined;
  }

  /** Every instruction takes some time, so its middle is within one call only. */
  covers(fromNs: number, toNs: number): boolean {
    return (fromNs + toNs) / 2 > this.call.fromNs && (fromNs + toNs) / 2 < this.call.toNs;
  }

  stall(cause: number, fromNs: number, toNs: number): void {
    if (!this.recording || !this.covers(fromNs, toNs)) return;
    const [from, to, last] = [fromNs - this.call.fromNs, toNs - this.call.fromNs, this.stalls.at(-1)];
    if (last?.[2] === CAUSE_NAMES[cause] && from - last[1] < 1e-6) last[1] = to;
    else if (this.stalls.push([from, to, CAUSE_NAMES[cause]]) >= MOST_EVENTS) this.cutAtNs = to;
  }

  event(kind: Kind, at: bigint, size: number, stack: number, fromNs: number, toNs: number, memory: MemoryType): void {
    this.eventCount++;
    if (!this.recording) return;
    const site = this.sites.get(stack) ?? this.sites.set(stack, this.sites.size).size - 1;
    const [from, to] = [fromNs - this.call.fromNs, toNs - this.call.fromNs];
    const hasAddress = kind <= Kind.Flush || kind === Kind.Msync;
    this.events.push([from, to - from, KIND_NAMES[kind], hasAddress ? hex(at) : '', hasAddress ? size : 0, site]);
    const step = BigInt(this.machine.lineBytes);
    const [first, end] = [at - (at % step), at + BigInt(Math.max(1, size))];
    if (isStore(kind) && size > 0 && memory !== 'dram') {
      const [nonTemporal, onChip] = [kind === Kind.NtStore, memory === 'log' && this.machine.log.size > 0];
      for (let line = first; line < end && !this.lines.full; line += step) {
        this.lines.store({ line, site, atNs: kind === Kind.Rmw ? to : from, nonTemporal, onChip });
      }
    } else if (isFlush(kind) || kind === Kind.Msync) {
      this.lines.flushed((line) => line >= first && line < end, from);
    }
    if (this.events.length >= MOST_EVENTS || this.lines.full) this.cutAtNs = to;
  }

  result(trace: Trace): FollowedCall {
    const { fromNs, toNs, ...call } = this.call;
    const { eventCount, events, stalls } = this;
    const sites = [...this.sites.keys()].map((stack) =>
      readable(userSite(trace.sites.get(stack), trace.info.siteRules)),
    );
    const times = { durationNs: toNs - fromNs, shownNs: this.cutAtNs ?? toNs - fromNs };
    return { ...call, ...times, eventCount, sites, events, stalls, lines: this.lines.result() };
  }
}

/** Replays the trace up to the calls, and writes each down event by event. */
export async function followCalls(
  trace: Trace,
  machine: Machine,
  calls: readonly ChosenCall[],
  volatileSites?: VolatileSites,
): Promise<FollowedCall[]> {
  const followers = calls.map((call) => new Follower(call, machine));
  const threads = groupBy(followers, ({ call }) => call.thread);
  const map = new MemoryMap(trace, volatileSites);
  let [seen, lastEnd] = [0, 0];
  const observer: ReplayObserver = {
    onEvent(id, kind, address, size, tagged, fromNs, toNs): void {
      seen++;
      const thread = threads.get(id);
      if (!thread) return;
      for (const follower of thread) {
        if ((kind <= Kind.Msync || kind === Kind.DeepFlush) && follower.covers(fromNs, toNs)) {
          follower.event(kind, address, size, MemoryMap.siteOf(tagged), fromNs, toNs, MemoryMap.memoryOf(tagged));
        }
        follower.lines.settle();
      }
    },
    onStall(id, cause, _site, fromNs, toNs): void {
      for (const follower of threads.get(id) ?? []) follower.stall(cause, fromNs, toNs);
    },
    onOperation(id, label, _fromNs, toNs): void {
      for (const follower of threads.get(id) ?? []) {
        if (follower.ended || toNs < follower.call.toNs - 1e-6 || trace.labels.get(label) !== follower.call.name)
          continue;
        follower.ended = true;
        lastEnd = seen;
      }
    },
    onRequest(id, isWrite, isPm, line, _atNs, doneNs): void {
      if (!isWrite || !isPm) return;
      for (const { call, lines, recording } of followers) {
        if (id === call.thread && recording) lines.requested(line, doneNs - call.fromNs);
        else lines.written(line, doneNs - call.fromNs);
      }
    },
  };
  const isDone = ({ ended, lines }: Follower): boolean => ended && (lines.allDurable || seen > lastEnd + LINGER_EVENTS);
  const results = (): FollowedCall[] => followers.map((follower) => follower.result(trace));
  // A placement goes by the sites as they are, without the map's tags.
  const tracker = hasPlacement(machine) ? new ObjectTracker(trace) : undefined;
  const engine = new Engine(trace, machine, { observer }, tracker && { tracker });
  for await (const batch of trace.batches({ values: false })) {
    tracker?.follow(batch);
    engine.feed(map.tag(batch));
    if (followers.every(isDone)) return results();
    await breathe();
  }
  engine.finish();
  return results();
}
