import { expect, test } from 'vitest';
import { LineTable } from '../../src/analysis/durability/line-table.js';
import { RangeSet } from '../../src/analysis/durability/range-set.js';
import { Random } from '../../src/support/random.js';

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
