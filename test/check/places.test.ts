import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Places } from '../../src/analysis/durability/places.js';
import { Policy } from '../../src/analysis/durability/policy.js';
import { loadMachine } from '../../src/machine/load.js';

const PAGE = 4096;
const page = fc.integer({ min: 0, max: 11 });
const step = fc.record({
  start: page,
  pages: fc.integer({ min: 1, max: 6 }),
  offset: page,
  label: fc.constantFrom('pm:a', 'pm:a', 'pm:b', 'dram', 'unmap'),
});

test('regions come and go as in a page table, and a page is given up with its last mapping', async () => {
  const policy = new Policy(await loadMachine());
  const follows = (steps) => {
    const places = new Places(policy, 'dram');
    const table = Array(18).fill(undefined);
    for (const { start, pages, offset, label } of steps) {
      const before = [...table];
      for (let at = 0; at < pages; at++) {
        table[start + at] = label.startsWith('pm') ? `${label.slice(3)} ${offset + at}` : undefined;
      }
      const range = [BigInt(start * PAGE), pages * PAGE];
      const ended = label === 'unmap' ? places.unmap(...range) : places.map(...range, label, BigInt(offset * PAGE));
      const endedPages = ended.flatMap(({ file, from, to }) =>
        Array.from({ length: Number(to - from) / PAGE }, (_, at) => `${file.name} ${Number(from) / PAGE + at}`),
      );
      expect(new Set(endedPages)).toEqual(new Set(before.filter((shown) => shown && !table.includes(shown))));
      const seen = table.map((_, at) => {
        places.seek(at * PAGE, 0, 0);
        return places.mapping && `${places.mapping.file.name} ${Number(places.positionOf(places.place)) / PAGE}`;
      });
      expect(seen).toEqual(table);
    }
  };
  fc.assert(fc.property(fc.array(step, { maxLength: 20, size: 'max' }), follows), { seed: 1, numRuns: 200 });
});
