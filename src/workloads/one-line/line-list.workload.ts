import { defineWorkload, ensure, LINE, mix, param } from '../kit/index.js';
import { CAPACITY, NIL, PackedList } from './packed-list.js';

// An element's payload is 8 bits of data and 4 for the previous element.
const dataOf = (payload: number): number => payload >> 4;
const previousOf = (payload: number): number => payload & 15;

/** Inserts `data` at `place`, or without data removes what is there. */
function editOf(seed: number, op: number, size: number): { place: number; data?: number } {
  const id = mix(seed, op);
  const inserts = size === 0 || (size < CAPACITY && id % 5 < 3);
  return inserts ? { place: mix(id, 0) % (size + 1), data: mix(id, 1) & 0xff } : { place: mix(id, 0) % size };
}

/** The same edits on a plain array. */
function expectedAfter(seed: number, ops: number): number[] {
  const items: number[] = [];
  for (let op = 0; op < ops; op++) {
    const { place, data } = editOf(seed, op, items.length);
    if (data === undefined) items.splice(place, 1);
    else items.splice(place, 0, data);
  }
  return items;
}

export default defineWorkload({
  name: 'line-list',
  description: 'A doubly linked list of up to 15 elements in one line (Traue, 4.4.1)',
  params: { ops: param.whole(1000, 'Inserts and removals, at random places') },

  setup: ({ pm }) => pm('list', LINE).base,

  *run(t, line, { ops, seed }) {
    for (let op = 0, size = 0; op < ops; op++) {
      const { place, data } = editOf(seed, op, size);
      t.begin(data === undefined ? 'remove' : 'insert');
      const list = new PackedList(t, line);
      let previous = list.elements()[place - 1] ?? NIL;
      if (data === undefined) list.removeAfter(previous);
      else previous = list.insertAfter(previous, (data << 4) | previous);
      const following = list.next(previous);
      if (following !== NIL) list.setPayload(following, (dataOf(list.payload(following)) << 4) | previous);
      list.commit();
      t.end();
      size = list.size;
      yield;
    }
  },

  // The active slot is always whole.
  recover() {},

  invariant(t, line, { begun, finished }, { seed }) {
    const list = new PackedList(t, line);
    const elements = list.elements();
    ensure(elements.length === list.size, `the size is ${list.size}, but there are ${elements.length} elements`);
    const linked = elements.every(
      (element, place) => previousOf(list.payload(element)) === (elements[place - 1] ?? NIL),
    );
    ensure(linked, 'an element does not point back to the one before it');
    const found = elements.map((element) => dataOf(list.payload(element))).join();
    const isAsOf = (ops: number): boolean => expectedAfter(seed, ops).join() === found;
    ensure(isAsOf(finished()) || isAsOf(begun()), `the list [${found}] is neither the old one nor the new one`);
  },
});
