import { addressAt, type EventBatch } from '../../../trace/batch.js';
import { isFlush, isStore } from '../../../trace/kind-names.js';
import { Kind } from '../../../trace/kinds.js';
import { type Edit, isBystander, type Rewriter } from '../rewriter.js';
import type { Cover, Points, RepairPoint, Scope } from './points.js';

// A trace has no event for "this line is over", so the moment is inferred from what the thread does next.

/** Their flushes must fit into the room that the rewriter keeps for one event. */
const MOST_SPANS = 48;
/** A loop's turn takes at least a step, a test and a jump. The stores of one statement lie closer together. */
const LOOP_INSTRUCTIONS = 3;
/** A vector copy stores its ends first, up to this many vectors apart. */
const VECTOR_REACH = 8;
const VECTOR_BYTES = 16;

export interface BurstSpan {
  from: number;
  to: number;
}

/** One run of neighbouring points in one call of their function, and the bytes that they stored. */
export class Burst {
  readonly points = new Set<RepairPoint>();
  readonly spans: BurstSpan[] = [];
  /** Of its latest event. */
  site = 0;
  /** How many instructions have run since then. */
  idleFor = 0;
  speculated = false;
  private readonly firstAddresses = new Map<number, number>();

  constructor(readonly scope: Scope) {}

  get storeSites(): number[] {
    return [...this.firstAddresses.keys()];
  }

  near(from: number, to: number, reach: number): BurstSpan | undefined {
    return this.spans.findLast((span) => from <= span.to + reach && to >= span.from - reach);
  }

  /** Whether a store begins the next turn of a loop or the next call, rather than carrying on with the same data. */
  isRestartedBy(site: number, address: number, size: number): boolean {
    const first = this.firstAddresses.get(site);
    if (first === undefined || this.idleFor < LOOP_INSTRUCTIONS) return false;
    return address === first || !this.near(address, address + size, reachOf(size));
  }

  addStore(site: number, address: number, size: number): void {
    if (!this.firstAddresses.has(site)) this.firstAddresses.set(site, address);
    const span = this.near(address, address + size, reachOf(size));
    if (!span) this.spans.push({ from: address, to: address + size });
    else [span.from, span.to] = [Math.min(span.from, address), Math.max(span.to, address + size)];
  }

  isRunning(frame: string): boolean {
    for (const { level } of this.points) if (level.frame === frame) return true;
    return false;
  }
}

function reachOf(size: number): number {
  return size >= VECTOR_BYTES ? VECTOR_REACH * size : size;
}

/** Whether an event can fall between the stores of one statement, and changes nothing in PM. */
function isIdleAt(source: EventBatch, row: number, out: Rewriter): boolean {
  const kind = source.kind[row];
  if (kind === Kind.Store) return !out.isPm(source, row);
  return kind === Kind.Load || kind === Kind.Prefetch || kind === Kind.Compute || isBystander(kind);
}

export interface BurstRules {
  points: Points;
  /** The points of one repair, which always run together. Without it all are followed, to find out which do. */
  group?: ReadonlySet<RepairPoint>;
  isLost(site: number): boolean;
  onEnd(burst: Burst, out: Rewriter): void;
}

/** Keeps every event, and calls back at the moments when an instruction added after the points would run. */
export class Bursts implements Edit {
  private readonly open = new Map<number, Burst>();

  constructor(private readonly rules: BurstRules) {}

  rewrite(source: EventBatch, row: number, out: Rewriter): void {
    const cover = this.coverAt(source, row, out);
    const burst = this.open.size > 0 ? this.open.get(out.thread.id) : undefined;
    if (burst) {
      burst.idleFor += source.gap[row];
      if (this.isOver(burst, cover, source, row, out)) {
        this.finish(out);
        out.payFence(source, row);
      }
      burst.idleFor++;
    }
    out.keep(source, row);
    if (cover) this.extend(cover, source, row, out);
  }

  finish(out: Rewriter): void {
    const burst = this.open.get(out.thread.id);
    this.open.delete(out.thread.id);
    if (burst) this.rules.onEnd(burst, out);
  }

  private coverAt(source: EventBatch, row: number, out: Rewriter): Cover | undefined {
    const { points, group } = this.rules;
    const kind = source.kind[row];
    if (isStore(kind) ? source.size[row] === 0 : !isFlush(kind) || points.lacks === 'flush') return undefined;
    const cover = points.coverOf(source.site[row]);
    return cover && (group?.has(cover.point) ?? true) && out.isPm(source, row) ? cover : undefined;
  }

  private extend({ point, scope }: Cover, source: EventBatch, row: number, { thread }: Rewriter): void {
    const burst = this.open.get(thread.id) ?? new Burst(scope);
    this.open.set(thread.id, burst);
    burst.points.add(point);
    burst.site = source.site[row];
    burst.idleFor = 0;
    burst.speculated ||= thread.isSpeculating;
    if (isStore(source.kind[row])) burst.addStore(burst.site, addressAt(source, row), source.size[row]);
  }

  private isOver(burst: Burst, cover: Cover | undefined, source: EventBatch, row: number, out: Rewriter): boolean {
    const { points, group, isLost } = this.rules;
    const [kind, site, size] = [source.kind[row], source.site[row], source.size[row]];
    const address = addressAt(source, row);
    if (burst.spans.length >= MOST_SPANS) return true;
    if (out.thread.isSpeculating) return false;
    if (cover) return cover.scope !== burst.scope || (isStore(kind) && burst.isRestartedBy(site, address, size));
    if (kind === Kind.End || kind === Kind.Release) return true;
    const isIdle = isIdleAt(source, row, out);
    const frame = burst.scope.frameOver(site);
    if (frame === undefined) return site !== 0 || !isIdle;
    if (isIdle || burst.isRunning(frame)) return false;
    if (burst.points.size === group?.size) return true;
    // More points may follow, past other lost stores and other fields of the same object.
    if (isFlush(kind)) return points.lacks === 'flush';
    if (kind !== Kind.Store && kind !== Kind.NtStore) return true;
    return !isLost(site) && !burst.near(address, address + size, out.durability.policy.lineBytes);
  }
}
