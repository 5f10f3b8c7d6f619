import { clwb, load, scattered, sfence, store, times } from '../replay/helpers.js';

export const INDEX = { addr: 0x4000_0000, size: 256 << 10, site: 'make_index (app.c:10) [app]\nmain (app.c:40) [app]' };
export const ARRAY = { addr: 0x8000_0000, size: 1 << 30, site: 'make_array (app.c:20) [app]\nmain (app.c:41) [app]' };
export const INDEX_SITE = 'make_index (app.c:10)';
export const ARRAY_SITE = 'make_array (app.c:20)';

/** Chases through a small index and reads a little of a large array, which it also persists if asked. */
export function hotAndCold({ persists = false } = {}) {
  return [
    { kind: 'alloc', ...INDEX },
    { kind: 'alloc', ...ARRAY },
    ...times(2000, (step) => {
      const cell = ARRAY.addr + scattered(step);
      const chase = load(INDEX.addr + ((step * 1237) % 4096) * 64, { dep: 1, gap: 10, site: 'find (app.c:30)' });
      if (step % 10 > 0) return [chase];
      const update = [store(cell), clwb(cell), sfence()].map((event) => ({ ...event, site: 'save (app.c:35)' }));
      return [chase, load(cell, { dep: 1, site: 'read (app.c:33)' }), ...(persists ? update : [])];
    }),
  ];
}
