import type { Thread } from '../kit/index.js';

/** A line has two slots of 31 bytes, and a byte that says which is active. */
const [SLOT_BYTES, ACTIVE] = [31, 62];
export const CAPACITY = 15;
export const NIL = 0;
/** Unpacking an element, and following it. */
const INSTRUCTIONS_PER_ELEMENT = 5;

/**
 * A list in one slot of a line. The first byte has 4 bits for the head and 4 for the size.
 * Elements 1 to 15 follow, each with 4 bits for the next one and 12 of payload.
 */
export class PackedList {
  private readonly active: number;
  private readonly slot = Buffer.allocUnsafe(SLOT_BYTES);

  /** Reads the active slot. Changes stay in this copy until `commit`. */
  constructor(
    private readonly t: Thread,
    private readonly line: number,
  ) {
    this.active = t.loadNarrow(line + ACTIVE, 1);
    t.read(line + this.active * SLOT_BYTES, SLOT_BYTES, 1, this.slot);
  }

  get size(): number {
    return this.slot[0] >> 4;
  }

  /** The elements in order. A damaged list that loops is cut off after one too many. */
  elements(): number[] {
    const found: number[] = [];
    for (let at = this.next(NIL); at !== NIL && found.length <= CAPACITY; at = this.next(at)) found.push(at);
    this.t.compute(INSTRUCTIONS_PER_ELEMENT * found.length);
    return found;
  }

  /** The element after NIL is the head. */
  next(element: number): number {
    return this.slot[element === NIL ? 0 : 2 * element - 1] & 15;
  }

  payload(element: number): number {
    return this.slot.readUInt16LE(2 * element - 1) >> 4;
  }

  setPayload(element: number, payload: number): void {
    this.slot.writeUInt16LE((payload << 4) | this.next(element), 2 * element - 1);
  }

  /** The list must have room. Returns the new element. */
  insertAfter(previous: number, payload: number): number {
    const used = this.elements();
    let element = 1;
    while (used.includes(element)) element++;
    this.setPayload(element, payload);
    this.setNext(element, this.next(previous));
    this.setNext(previous, element);
    this.slot[0] += 1 << 4;
    return element;
  }

  removeAfter(previous: number): void {
    this.setNext(previous, this.next(this.next(previous)));
    this.slot[0] -= 1 << 4;
  }

  /** The single cache line transaction. */
  commit(): void {
    const { t, line } = this;
    t.write(line + (1 - this.active) * SLOT_BYTES, this.slot);
    t.storeNarrow(line + ACTIVE, 1, 1 - this.active);
    t.persist(line);
  }

  private setNext(element: number, next: number): void {
    const at = element === NIL ? 0 : 2 * element - 1;
    this.slot[at] = (this.slot[at] & 0xf0) | next;
  }
}
