import { expect, test } from 'vitest';
import { LineTable } from '../../src/analysis/durability/line-table.js';
import { RangeSet } from '../../src/analysis/durability/range-set.js';
import { Random } from '../../src/support/random.js';
import { ObjectIndex } from '../../src/trace/objects/object-index.js';

test('a range set agrees with an array of flags, across many blocks', () => {
  const random = new Random(1);
  const flags = new Uint8Array(20_000);
  const set = new RangeSet();
  const first = (flag, from, to) => {
    const found = flags.subarray(from, to).indexOf(flag);
    return found < 0 ? to : from + found;
  };
  const wrong = [];
  for (let step = 0; step < 30_000; step++) {
    const from = random.below(flags.length - 6000);
    const to = from + 1 + random.below(step % 3000 === 2999 ? 6000 : 4);
    const flag = random.below(2);
    flags.fill(flag, from, to);
    set[flag ? 'add' : 'remove'](from, to);
    const start = random.below(flags.length - 3000);
    const end = start + random.below(3000);
    if (set.firstInside(start, end) !== first(1, start, end)) wrong.push(step);
    if (set.firstOutside(start, end) !== first(0, start, end)) wrong.push(step);
  }
  expect(wrong).toEqual([]);
});

test('the object index agrees with an array of owners, across many blocks', () => {
  const random = new Random(3);
  const owners = new Uint32Array(40_000);
  const index = new ObjectIndex();
  const wrong = [];
  for (let step = 1; step < 40_000; step++) {
    const from = step < 3000 ? 8 * step : random.below(owners.length - 9000);
    const to = from + 1 + random.below(step % 5000 === 0 ? 9000 : 8);
    const owner = random.below(3) ? step : 0;
    owners.fill(owner, from, to);
    if (owner) index.add(from, to, owner);
    else index.remove(from, to);
    const start = random.below(2) ? from : random.below(owners.length - 20);
    const first = owners.subarray(start, start + 20).findIndex(Boolean);
    const found = index.find(start, start + 20) ? [Math.max(start, index.start), index.site] : [];
    if (`${found}` !== `${first < 0 ? [] : [start + first, owners[start + first]]}`) wrong.push(step);
  }
  expect(wrong).toEqual([]);
  expect(owners.every((owner, address) => (index.find(address) ? index.site : 0) === owner)).toBe(true);
});

test('the line table agrees with a Map as it grows and shrinks', () => {
  const random = new Random(2);
  const table = new LineTable();
  const map = new Map();
  for (const addShare of [0.9, 0.01, 0.5]) {
    for (let step = 1; step <= 30_000; step++) {
      const line = 64 * random.below(3000) + 2 ** 40 * random.below(2);
      if (random.fraction() < addShare) {
        const slot = table.obtain(line);
        table.head[slot] = step;
        map.set(line, step);
      } else if (map.delete(line)) table.remove(table.find(line));
    }
    const held = [...table.within(0, Infinity, 64)].map((line) => [line, table.head[table.find(line)]]);
    expect(held).toEqual([...map].sort(([a], [b]) => a - b));
  }
});
