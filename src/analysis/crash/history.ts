import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import type { EventBatch } from '../../trace/batch.js';
import { isStore } from '../../trace/kind-names.js';
import { Flag, Kind } from '../../trace/kinds.js';
import type { Feature, Trace } from '../../trace/trace.js';
import { caveatsOf } from '../durability/caveats.js';
import { Durability } from '../durability/durability.js';
import { Stage } from '../durability/pieces.js';
import type { Places } from '../durability/places.js';
import type { PieceListener } from '../durability/write-path.js';
import { AtomFlag, Atoms } from './atoms.js';
import { Calls } from './calls.js';
import { PAGE_BYTES, SparseMemory } from './memory.js';

/** All that the states of a crash depend on: what PM held at first, and how long each store was in doubt. */
export interface History {
  trace: Trace;
  lineBytes: number;
  atoms: Atoms;
  calls: Calls;
  places: Places;
  initial: SparseMemory;
  notes: string[];
}

class HistoryBuilder implements PieceListener {
  readonly atoms = new Atoms();
  readonly calls = new Calls();
  readonly initial = new SparseMemory();
  readonly durability: Durability;
  private readonly visible = new SparseMemory(this.initial);
  private readonly atomicBytes: number;
  private batch!: EventBatch;
  private row = 0;
  private events = 0;
  /** How many mappings there were at the last store or end of an operation. */
  private mappingsInUse = 0;

  constructor(
    private readonly trace: Trace,
    machine: Machine,
  ) {
    this.durability = new Durability(trace, machine, this);
    this.atomicBytes = machine.persistence.atomicBytes;
  }

  feed(batch: EventBatch): void {
    this.batch = batch;
    for (let row = 0; row < batch.length; row++) {
      const kind = batch.kind[row];
      if (kind === Kind.Load) continue;
      const event = this.events + row;
      this.row = row;
      this.durability.step(batch, row, event);
      if (kind === Kind.Begin) this.calls.begin(this.trace.labels.get(batch.label[row]), batch.thread[row], event);
      else if (kind === Kind.End) this.calls.end(batch.thread[row], event, batch.site[row]);
      else if (kind === Kind.Image) this.takeImage(batch, row);
      if (kind === Kind.End || isStore(kind)) this.mappingsInUse = this.durability.places.mappings.length;
    }
    this.events += batch.length;
  }

  stored(piece: number, offset: number): void {
    const { atoms, atomicBytes, batch, row } = this;
    const { pieces, event } = this.durability;
    if (batch.flags[row] & Flag.NoValue) {
      throw new InputError(
        `${this.trace.name}: the value stored by event ${event} was not recorded, so no image can be built`,
      );
    }
    const cached = pieces.stage[piece] !== Stage.Streamed;
    const tears = !cached || batch.size[row] > atomicBytes;
    const start = pieces.placeOf(piece);
    const end = start + pieces.bytesOf(piece);
    const source = batch.bytes(row);
    pieces.tag[piece] = atoms.length;
    for (let place = start; place < end; ) {
      const size = tears ? Math.min(end - place, atomicBytes - (place & (atomicBytes - 1))) : end - place;
      const atom = this.addAtom(place, size, source, offset + place - start, pieces.mapping[piece]);
      atoms.flags[atom] = cached ? AtomFlag.Cached : 0;
      place += size;
    }
  }

  durable(piece: number): void {
    const last = this.lastAtomOf(piece);
    for (let atom = this.durability.pieces.tag[piece]; atom <= last; atom++)
      this.atoms.settle(atom, this.durability.event);
  }

  excused(piece: number): void {
    const { atoms } = this;
    const { pieces } = this.durability;
    for (
      let atom = this.lastAtomOf(piece);
      atom >= pieces.tag[piece] && atoms.place[atom] >= pieces.placeOf(piece);
      atom--
    ) {
      atoms.flags[atom] |= AtomFlag.Excused;
    }
  }

  dropped(piece: number): void {
    const { pieces, event } = this.durability;
    for (let atom = this.lastAtomOf(piece); atom >= pieces.tag[piece]; atom--) this.atoms.droppedAt.set(atom, event);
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
    const atom = atoms.add(this.durability.event, place, size, source, start);
    atoms.site[atom] = batch.site[row];
    atoms.thread[atom] = batch.thread[row];
    atoms.mapping[atom] = mapping;
    const page = this.visible.writablePage(place);
    const valueAt = atoms.valueAt[atom];
    for (let i = 0; i < size; i++) page[(place & (PAGE_BYTES - 1)) + i] = atoms.values[valueAt + i];
    return atom;
  }

  /** An image gives first contents until the program has done something with the place mapped. */
  private takeImage(batch: EventBatch, row: number): void {
    const { places } = this.durability;
    const source = batch.bytes(row);
    for (let done = 0; done < batch.size[row]; ) {
      places.seek(batch.addr[2 * row], batch.addr[2 * row + 1], done);
      const { mapping, place, extent } = places;
      const from = place & (PAGE_BYTES - 1);
      const size = mapping ? Math.min(batch.size[row] - done, extent, PAGE_BYTES - from) : extent;
      if (mapping && (done < source.length || this.initial.has(place) || this.visible.has(place))) {
        const bytes = new Uint8Array(size);
        bytes.set(source.subarray(done, done + size));
        const isFirst = !this.visible.has(place) && places.firstMappingOf(mapping, place) >= this.mappingsInUse;
        if (isFirst) this.initial.writablePage(place).set(bytes, from);
        else this.takeChanges(place, bytes, mapping.id);
      }
      done += size;
    }
  }

  /** A later image shows stores that may not be durable. Only the rest is news: written unseen, and taken as durable. */
  private takeChanges(place: number, bytes: Uint8Array, mapping: number): void {
    const { event, policy } = this.durability;
    const known = this.visible.page(place).slice(place & (PAGE_BYTES - 1));
    for (let start = 0, end = 1; start < bytes.length; start = end++) {
      if (bytes[start] === known[start]) continue;
      while (end < bytes.length && bytes[end] !== known[end] && (place + end) % policy.lineBytes > 0) end++;
      const atom = this.addAtom(place + start, end - start, bytes, start, mapping);
      this.atoms.flags[atom] = AtomFlag.Unseen;
      this.atoms.settle(atom, event);
    }
  }
}

function refuseUnrecorded({ name, info }: Trace, machine: Machine): void {
  const needed: Feature[] = machine.persistence.domain === 'eadr' ? ['values'] : ['values', 'flushes', 'fences'];
  const missing = needed.filter((feature) => info.unrecorded.includes(feature));
  if (missing.length > 0) {
    throw new InputError(`${name}: its ${missing.join(' and ')} were not recorded, so crash states cannot be known`);
  }
  if (info.level === 'memory') throw new InputError(`${name} holds requests below the caches, not a program's stores`);
}

export async function readHistory(trace: Trace, machine: Machine): Promise<History> {
  refuseUnrecorded(trace, machine);
  const builder = new HistoryBuilder(trace, machine);
  for await (const batch of trace.batches()) builder.feed(batch);
  // Some formats know what they lack only once they have been read.
  refuseUnrecorded(trace, machine);
  const { atoms, calls, initial, durability } = builder;
  const notes = [...caveatsOf(trace.info), ...durability.notes()];
  if (trace.info.unrecorded.includes('initial-contents')) {
    notes.push('the initial contents of PM were not recorded, so images start from zeros');
  }
  return { trace, lineBytes: machine.lineBytes, atoms, calls, initial, places: durability.places, notes };
}
