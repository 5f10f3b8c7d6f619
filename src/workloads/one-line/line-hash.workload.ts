import { defineWorkload, ensure, LINE, mix, param } from '../kit/index.js';
import { CAPACITY, NIL, PackedList } from './packed-list.js';

/** An element's payload is 6 bits of key and 6 of value. */
const KEYS = 64;
const OPERATIONS = ['put', 'put', 'remove', 'get'] as const;

function requestOf(seed: number, op: number): { name: (typeof OPERATIONS)[number]; key: number; value: number } {
  const id = mix(seed, op);
  return { name: OPERATIONS[id % OPERATIONS.length], key: mix(id, 0) % KEYS, value: mix(id, 1) % KEYS };
}

/** The same requests on a plain map, as sorted payloads. */
function expectedAfter(seed: number, ops: number): number[] {
  const table = new Map<number, number>();
  for (let op = 0; op < ops; op++) {
    const { name, key, value } = requestOf(seed, op);
    if (name === 'put') table.set(key, value);
    else if (name === 'remove') table.delete(key);
  }
  return [...table].map(([key, value]) => key * KEYS + value).sort();
}

export default defineWorkload({
  name: 'line-hash',
  description: 'A hash table of 64 keys, with a one-line list for each bucket (Traue, 4.4.2)',
  params: {
    buckets: param.whole(8, 'Buckets', { min: Math.ceil(KEYS / CAPACITY), max: KEYS }),
    ops: param.whole(1000, 'Puts, removals and gets'),
  },

  setup: ({ params, pm }) => pm('table', params.buckets * LINE).base,

  *run(t, table, { buckets, ops, seed }) {
    for (let op = 0; op < ops; op++) {
      const { name, key, value } = requestOf(seed, op);
      t.begin(name);
      const list = new PackedList(t, table + (key % buckets) * LINE);
      const elements = list.elements();
      const place = elements.findIndex((element) => Math.floor(list.payload(element) / KEYS) === key);
      if (name === 'get') {
        t.count(place < 0 ? 'misses' : 'hits');
      } else if (name === 'put') {
        if (place < 0) list.insertAfter(NIL, key * KEYS + value);
        else list.setPayload(elements[place], key * KEYS + value);
        list.commit();
      } else if (place >= 0) {
        list.removeAfter(elements[place - 1] ?? NIL);
        list.commit();
      }
      t.end();
      yield;
    }
  },

  // Each bucket's active slot is always whole.
  recover() {},

  invariant(t, table, { begun, finished }, { buckets, seed }) {
    const lists = Array.from({ length: buckets }, (_, bucket) => new PackedList(t, table + bucket * LINE));
    const found = lists.flatMap((list) => list.elements().map((element) => list.payload(element))).sort();
    const isAsOf = (ops: number): boolean => expectedAfter(seed, ops).join() === found.join();
    ensure(isAsOf(finished()) || isAsOf(begun()), 'the table is neither the old one nor the new one');
  },
});
