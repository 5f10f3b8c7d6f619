import type { Placement } from '../../machine/placement.js';
import { InputError } from '../../support/errors.js';
import { byteUnit, inUnit } from '../../support/numbers.js';
import { addressAt, type EventBatch, withColumns } from '../../trace/batch.js';
import { isFence, isFlush } from '../../trace/kind-names.js';
import { Flag, Kind } from '../../trace/kinds.js';
import { ObjectTracker, type Resize } from '../../trace/objects/tracker.js';
import type { Trace } from '../../trace/trace.js';
import type { PlacementResult } from '../run.js';
import { Pages } from './pages.js';
import { PlacementRules } from './rules.js';

const SITES_NAMED = 3;

/** What happens to the events of one origin. */
enum Fate {
  StaysInDram,
  StaysInPm,
  MovesToDram,
  MovesToPm,
  FollowsPolicy,
}

// Plain numbers, since an imported enum costs a property load in the inner loop.
const [STORE, IN_DRAM]: number[] = [Kind.Store, Flag.Dram];

/** Whether a store is the second half of one instruction that also loads, as in `add [x], 1`. */
function completesUpdate(batch: EventBatch, row: number): boolean {
  const { kind, gap, site } = batch;
  const followsLoad = gap[row] === 0 && kind[row - 1] === Kind.Load && site[row - 1] === site[row];
  return followsLoad && addressAt(batch, row - 1) === addressAt(batch, row);
}

/**
 * Turns a trace into that of a program whose data lies where a placement says. Every event that is in DRAM comes out
 * flagged so, and the engine takes any other to be in PM.
 */
export class Placer {
  private readonly tracker: ObjectTracker;
  private readonly rules: PlacementRules;
  private readonly pages: Pages;
  private readonly fates: Fate[] = [];
  private columns = { kind: new Uint8Array(0), flags: new Uint8Array(0), gap: new Uint32Array(0) };
  private objectBytes = 0;
  private mostBytes = 0;
  private pmAccesses = 0;
  private movedAccesses = 0;
  /** The origins that the program persists, in a part that is now in DRAM. */
  private readonly lost = new Set<number>();

  /** The owner of a `shared` tracker shows it each batch first. */
  constructor(
    private readonly trace: Trace,
    private readonly placement: Placement,
    private readonly shared?: ObjectTracker,
  ) {
    this.tracker = shared ?? new ObjectTracker(trace);
    this.tracker.isPlacing = true;
    this.rules = new PlacementRules(trace, this.tracker.map, placement);
    this.pages = new Pages(placement);
  }

  place(batch: EventBatch): EventBatch {
    const { tracker } = this;
    const { length, capacity } = batch;
    if (!this.shared) tracker.follow(batch);
    if (tracker.map.isIncomplete)
      throw new InputError(`${this.trace.name} has memory above 2^53, which cannot be placed`);
    this.decideFates();
    if (this.columns.kind.length !== capacity) {
      this.columns = {
        kind: new Uint8Array(capacity),
        flags: new Uint8Array(capacity),
        gap: new Uint32Array(capacity),
      };
    }
    for (const name of ['kind', 'flags', 'gap'] as const) this.columns[name].set(batch[name].subarray(0, length));
    let from = 0;
    for (const resize of tracker.resizes) {
      this.placeRows(batch, from, resize.row);
      this.resize(resize);
      from = resize.row;
    }
    this.placeRows(batch, from, length);
    return withColumns(batch, this.columns);
  }

  /** Call when the trace has ended. */
  result(): { placement: PlacementResult; warnings: string[] } {
    this.rules.refuseIdle();
    const placement = { dramBytes: this.mostBytes, dramShare: this.movedAccesses / (this.pmAccesses || 1) };
    return { placement, warnings: [...this.lossWarning(), ...this.capacityWarning()] };
  }

  private decideFates(): void {
    const { fates, rules } = this;
    rules.update();
    for (const { memory } of this.tracker.map.origins.slice(fates.length)) {
      const wanted = rules.memories[fates.length];
      if (memory === 'dram') fates.push(wanted === 'pm' ? Fate.MovesToPm : Fate.StaysInDram);
      else if (wanted === 'dram') fates.push(Fate.MovesToDram);
      else if (wanted || memory === 'log' || this.placement.policy === 'none') fates.push(Fate.StaysInPm);
      else fates.push(Fate.FollowsPolicy);
    }
  }

  private resize({ origin, bytes }: Resize): void {
    const isMoved = (index: number): boolean => this.fates[index] === Fate.MovesToDram;
    const around = isMoved(this.tracker.map.origins[origin].within);
    // A mapping's bytes include those of the objects in it.
    this.objectBytes += bytes * (Number(isMoved(origin)) - Number(around));
    this.noteBytes();
  }

  private noteBytes(): void {
    this.mostBytes = Math.max(this.mostBytes, this.objectBytes + this.pages.dramBytes);
  }

  private placeRows(batch: EventBatch, from: number, to: number): void {
    const { fates } = this;
    const { origins } = this.tracker.pairs;
    const pairs = this.tracker.paired.site;
    const { kind, flags } = this.columns;
    for (let row = from; row < to; row++) {
      const origin = origins[pairs[row]];
      const fate = fates[origin];
      if (fate === Fate.StaysInPm && kind[row] <= STORE) this.pmAccesses++;
      else if (fate !== Fate.StaysInDram) this.placeRow(batch, row, origin);
      else {
        flags[row] |= IN_DRAM;
        if (kind[row] === Kind.Free || kind[row] === Kind.Unmap) {
          this.pages.release(addressAt(batch, row), addressAt(batch, row) + batch.size[row]);
        }
      }
    }
  }

  private placeRow(batch: EventBatch, row: number, origin: number): void {
    const { kind, flags, gap } = this.columns;
    const what = kind[row];
    const fate = this.fates[origin];
    if (isFence(what)) return;
    if (fate === Fate.MovesToPm) {
      flags[row] &= ~IN_DRAM;
      if (what !== Kind.DramLoad && what !== Kind.DramStore) return;
      // Its instruction was the last of the gap, and is now the event's own.
      kind[row] = what === Kind.DramLoad ? Kind.Load : Kind.Store;
      gap[row] = Math.max(0, gap[row] - 1);
      return;
    }
    if (what <= Kind.Rmw) this.pmAccesses++;
    if (fate === Fate.StaysInPm) return;
    if (fate === Fate.FollowsPolicy) {
      // Neither touches just the page at its address. A page in DRAM faults too, and is never dirty for msync.
      if (what === Kind.Msync || flags[row] & Flag.HugePage) return;
      if (!this.pages.isInDram(addressAt(batch, row), this.objectBytes)) return;
      this.noteBytes();
    } else if (what === Kind.Fault) {
      // A recording has no faults for memory that is in no file.
      if (this.tracker.map.origins[origin].kind === 'mapping') kind[row] = Kind.Compute;
      return;
    }
    flags[row] |= IN_DRAM;
    // Only in PM does a recording give such a store a place of its own among the instructions.
    if (what === STORE && this.trace.info.chains && completesUpdate(batch, row)) kind[row] = Kind.DramStore;
    if (what <= Kind.Rmw) this.movedAccesses++;
    if (isFlush(what) || what === Kind.NtStore || what === Kind.Msync) this.lost.add(origin);
  }

  private lossWarning(): string[] {
    if (this.lost.size === 0) return [];
    const { origins, objects } = this.tracker.map;
    const sites = [...new Set([...this.lost].flatMap((origin) => objects[origins[origin].object]?.site ?? []))];
    const more = sites.length > SITES_NAMED ? ` and ${sites.length - SITES_NAMED} more` : '';
    const from = sites.length > 0 ? `, from ${sites.slice(0, SITES_NAMED).join(', ')}${more}` : '';
    return [`the placement changes durability: it puts data that the program flushes in DRAM${from}`];
  }

  private capacityWarning(): string[] {
    if (this.mostBytes <= this.placement.dramCapacity) return [];
    const size = inUnit(this.mostBytes, byteUnit(this.mostBytes));
    return [`with the objects that are placed by site, DRAM holds ${size}, which is more than placement.dramCapacity`];
  }
}
