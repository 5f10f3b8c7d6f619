import { expect, test } from 'vitest';
import { compileC } from '../../src/record/compile.js';
import { packagePath } from '../../src/support/package.js';
import { needsRecorder, recorded } from '../record/helpers.js';
import { needs, scratch } from '../support/harness.js';

needsRecorder();
needs('libpmemobj-dev', 'pkg-config libpmemobj');
const file = scratch();

async function objectsOf(name, options) {
  const sources = [packagePath('test/objects/programs/pool_objects.c')];
  const program = await compileC({ name: 'pool_objects', sources, libraries: ['-lpmemobj'] });
  const { counts } = await recorded([program, file(`${name}.pool`)], file(`${name}.arrow`), options);
  return Object.fromEntries(counts.objects.map((object) => [object.site.split(' ')[0], object]));
}

test("each of libpmemobj's allocators makes an object, which lasts until it is freed for good", async () => {
  const { main, get_root: root, listed, ...others } = await objectsOf('whole');
  expect(main).toMatchObject({ kind: 'mapping', within: null });
  expect(root).toMatchObject({ kind: 'pool', within: main.site, allocations: 1, bytes: 88 });
  expect(listed).toMatchObject({ allocations: 3, bytes: 3 * 106, peakBytes: 106 });
  const freed = { plain: 100, refused: 102, zeroed: 103, cancelled: 104, published: 105, aborted: 107, spared: 108 };
  const sizes = { ...freed, regrown: 5000, moved: 6000, constructed: 101, copied: 8, wide: 20 };
  expect(Object.keys(others).sort()).toEqual(Object.keys(sizes).sort());
  for (const [name, size] of Object.entries(sizes)) {
    const peakBytes = ['constructed', 'copied', 'wide'].includes(name) ? 3 * size : size;
    expect(others[name], name).toMatchObject({ allocations: 3, bytes: 3 * size, peakBytes, totals: { store: 3 } });
  }
  // The commit flushes the whole of a new object.
  expect(others.moved.totals.flushes).toBeGreaterThanOrEqual(3 * Math.ceil(6000 / 64));
});

test('a window knows the objects that outlive what came before it', async () => {
  const { main, get_root: root, constructed, plain } = await objectsOf('window', { onlyOps: true, skip: 2 });
  expect(main.kind).toBe('mapping');
  expect(root.totals.store).toBeGreaterThan(0);
  expect(constructed).toMatchObject({ allocations: 3, totals: { store: 1 } });
  expect(plain).toMatchObject({ allocations: 1, totals: { store: 1 } });
});
