import { deepStrictEqual, strictEqual } from 'node:assert';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/support/random.js';
import { HeapImage } from '../../src/workloads/tx/heap/image.js';
import { STRUCTURES } from '../../src/workloads/tx/structures/registry.js';

const sorted = (plain) => [...plain].sort(([a], [b]) => a - b);

describe.each(Object.keys(STRUCTURES))('%s', (name) => {
  test.each([1, 2, 3, 4])('agrees with a plain map as it grows and empties (seed %i)', (seed) => {
    const random = new Random(seed);
    const heap = new HeapImage();
    const map = STRUCTURES[name](heap, { keys: 50, fanout: 3 + seed, chain: 3 });
    const wide = () => 1 + random.below(2 ** 24) * 2 ** random.below(25);
    const keys = [1, 2 ** 48, ...Array.from({ length: 300 }, (_, index) => (seed % 2 ? index + 2 : wide()))];
    const plain = new Map();
    for (let step = 1; step <= 3000; step++) {
      const key = keys[random.below(keys.length)];
      const old = plain.get(key) ?? 0;
      strictEqual(heap.run(map.get(heap, key)), old);
      if (random.fraction() < [0.9, 0.5, 0][Math.min(2, Math.floor(step / 700))]) {
        strictEqual(heap.run(map.put(heap, key, step)), old);
        plain.set(key, step);
      } else {
        strictEqual(heap.run(map.remove(heap, key)), old);
        plain.delete(key);
      }
      if (step % 50) continue;
      deepStrictEqual(map.audit(heap.peek), sorted(plain));
      for (const from of map.scan ? [key, key + 1, wide()] : []) {
        const count = 1 + random.below(30);
        const following = sorted(plain).filter(([other]) => other >= from);
        expect(heap.run(map.scan(heap, from, count))).toEqual(following.slice(0, count));
      }
    }
  });

  test('its audit notices a key out of place', () => {
    const heap = new HeapImage();
    const map = STRUCTURES[name](heap, { keys: 50, fanout: 4, chain: 3 });
    for (let key = 100_001; key <= 100_050; key++) heap.run(map.put(heap, key, 1));
    heap.words = heap.words.map((word) => (word === 100_025 ? 7 : word));
    expect(() => map.audit(heap.peek)).toThrow(/out of|does not part/);
  });
});
