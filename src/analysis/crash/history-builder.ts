import type { Machine } from '../../machine/schema.js';
import { grown } from '../../support/columns.js';
import { InputError } from '../../support/errors.js';
import type { EventBatch } from '../../trace/batch.js';
import { isStore } from '../../trace/kind-names.js';
import { Flag, Kind } from '../../trace/kinds.js';
import { HEAP_NAME } from '../../trace/regions.js';
import type { Trace } from '../../trace/trace.js';
import { Durability } from '../durability/durability.js';
import type { VolatileSites } from '../durability/heap.js';
import { Stage } from '../durability/pieces.js';
import type { PieceListener } from '../durability/write-path.js';
import { AtomFlag, Atoms } from './atoms.js';
import { Calls } from './calls.js';
import { FirstContents, PAGE_BYTES } from './first-contents.js';
import { LateImages } from './late-images.js';
import { MappingHistory } from './mapping-history.js';
import { Overtaking } from './overtaking.js';
import { Sections } from './sections.js';

export interface HistoryOptions {
  /** Leave out the PM that is no file. */
  filesOnly?: boolean;
  /** No crash will come before the first operation. */
  startsAtOperation?: boolean;
}

/** The tag of a piece that has no atoms. */
const SKIPPED = -1;

/** Turns a trace's stores into atoms, and notes when each becomes durable. */
export class HistoryBuilder implements PieceListener {
  readonly atoms = new Atoms();
  readonly calls = new Calls();
  readonly initial = new FirstContents();
  readonly overtaking = new Overtaking();
  readonly durability: Durability;
  /** The event at which what is in hand takes effect. */
  now = -1;
  skipsHeap = false;
  storesToFiles = false;
  private readonly late: LateImages;
  private readonly mappings: MappingHistory;
  private readonly sections = new Sections((batch, row, event) => this.apply(batch, row, event, true));
  private readonly atomicBytes: number;
  private batch!: EventBatch;
  private row = 0;
  private isInSection = false;
  /** How many mappings there were at the last store or end of an operation. */
  private mappingsInUse = 0;

  constructor(
    private readonly trace: Trace,
    machine: Machine,
    private readonly options: HistoryOptions,
    volatileSites?: VolatileSites,
  ) {
    this.durability = new Durability(trace, machine, this, volatileSites);
    this.mappings = new MappingHistory(this.durability.places);
    this.late = new LateImages(this.atoms, this.initial, machine.lineBytes);
    this.atomicBytes = machine.persistence.atomicBytes;
  }

  feed(batch: EventBatch): void {
    for (let row = 0; row < batch.length; row++) {
      const event = ++this.now;
      if (batch.kind[row] === Kind.Load) this.overtaking.step(Kind.Load, batch.thread[row], event);
      else if (!this.sections.take(batch, row, event)) this.apply(batch, row, event, false);
    }
  }

  private apply(batch: EventBatch, row: number, event: number, isInSection: boolean): void {
    const [kind, thread] = [batch.kind[row], batch.thread[row]];
    this.batch = batch;
    this.row = row;
    this.isInSection = isInSection;
    this.durability.step(batch, row, event);
    this.overtaking.step(kind, thread, this.now);
    if (kind === Kind.Begin) this.calls.begin(this.trace.labels.get(batch.label[row]), thread, this.now);
    else if (kind === Kind.End) this.calls.end(thread, this.now, batch.site[row]);
    else if (kind === Kind.Image && !(batch.flags[row] & Flag.Dram)) this.takeImage(batch, row);
    if (kind === Kind.End || isStore(kind)) this.mappingsInUse = this.durability.places.mappings.length;
  }

  private skips(mapping: number): boolean {
    return this.options.filesOnly === true && this.durability.places.mappings[mapping].file.name === HEAP_NAME;
  }

  stored(piece: number, offset: number): void {
    const { atoms, atomicBytes, batch, row } = this;
    const { pieces, event } = this.durability;
    if (this.skips(pieces.mapping[piece])) {
      this.skipsHeap = true;
      pieces.tag[piece] = SKIPPED;
      return;
    }
    if (batch.flags[row] & Flag.NoValue) {
      throw new InputError(
        `${this.trace.name}: the value stored by event ${event} was not recorded, so no image can be built`,
      );
    }
    this.storesToFiles = true;
    const cached = pieces.stage[piece] !== Stage.Streamed;
    const tears = !(batch.flags[row] & Flag.Whole) && (!cached || batch.size[row] > atomicBytes);
    const flags = cached ? AtomFlag.Cached | (this.isInSection ? AtomFlag.Joined : 0) : 0;
    const start = pieces.placeOf(piece);
    const end = start + pieces.bytesOf(piece);
    const source = batch.bytes(row);
    pieces.tag[piece] = atoms.length;
    for (let place = start; place < end; ) {
      const size = tears ? Math.min(end - place, atomicBytes - (place & (atomicBytes - 1))) : end - place;
      const atom = this.addAtom(place, size, source, offset + place - start, pieces.mapping[piece]);
      atoms.flags[atom] = flags;
      place += size;
    }
  }

  durable(piece: number): void {
    const { atoms, batch, row } = this;
    const { pieces } = this.durability;
    const first = pieces.tag[piece];
    if (first === SKIPPED) return;
    for (let atom = first, last = this.lastAtomOf(piece); atom <= last; atom++) atoms.settle(atom, this.now);
    this.overtaking.durable(
      batch.kind[row],
      batch.thread[row],
      pieces.line[piece],
      atoms.thread[first],
      atoms.event[first],
    );
  }

  excused(piece: number): void {
    const { atoms } = this;
    const { pieces } = this.durability;
    if (pieces.tag[piece] === SKIPPED) return;
    for (
      let atom = this.lastAtomOf(piece);
      atom >= pieces.tag[piece] && atoms.place[atom] >= pieces.placeOf(piece);
      atom--
    ) {
      atoms.flags[atom] |= AtomFlag.Excused;
    }
  }

  dropped(piece: number): void {
    const first = this.durability.pieces.tag[piece];
    if (first === SKIPPED) return;
    for (let atom = this.lastAtomOf(piece); atom >= first; atom--) this.atoms.droppedAt.set(atom, this.now);
  }

  private lastAtomOf(piece: number): number {
    const { atoms } = this;
    const { pieces } = this.durability;
    const end = pieces.placeOf(piece) + pieces.bytesOf(piece);
    let atom = pieces.tag[piece];
    while (atoms.place[atom] + atoms.size[atom] < end) atom++;
    return atom;
  }

  private addAtom(place: number, size: number, source: Uint8Array, start: number, mapping: number): number {
    const { atoms, batch, row } = this;
    const atom = atoms.add(this.now, place, size, source, start);
    atoms.site[atom] = batch.site[row];
    atoms.thread[atom] = batch.thread[row];
    atoms.mapping[atom] = mapping;
    return atom;
  }

  /** An image gives first contents until the program has done something with the place mapped. */
  private takeImage(batch: EventBatch, row: number): void {
    const { places } = this.durability;
    const source = batch.bytes(row);
    const isEarly = this.options.startsAtOperation === true && this.calls.all.length === 0;
    for (let done = 0, size = 0; done < batch.size[row]; done += size) {
      places.seek(batch.addr[2 * row], batch.addr[2 * row + 1], done);
      const { mapping, place, extent } = places;
      size = extent;
      if (!mapping || this.skips(mapping.id)) continue;
      size = Math.min(batch.size[row] - done, extent, PAGE_BYTES - (place & (PAGE_BYTES - 1)));
      const isStored = this.late.isStored(place, size);
      if (done >= source.length && !isStored && !this.initial.has(place)) continue;
      let bytes = source.subarray(done, done + size);
      if (bytes.length < size) bytes = grown(bytes, size);
      if (!isStored && (isEarly || this.mappings.firstToShow(mapping, place).id >= this.mappingsInUse)) {
        this.initial.write(place, bytes);
        continue;
      }
      // What was written unseen is taken as durable.
      for (const [start, end] of this.late.news(place, bytes)) {
        const atom = this.addAtom(place + start, end - start, bytes, start, mapping.id);
        this.atoms.flags[atom] = AtomFlag.Unseen;
        this.atoms.settle(atom, this.now);
      }
    }
  }
}
