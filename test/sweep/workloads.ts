/** A workload module. With `gate` naming a file, it does not start while that file exists; `broken` throws or dies. */
export const GATED = `import { existsSync } from 'node:fs';
import { defineWorkload, param } from 'pmscope';

export default defineWorkload({
  name: 'gated',
  description: 'Persists some lines',
  params: { lines: param.whole(4, 'Lines'), gate: param.text('', 'A file'), broken: param.text('no', 'How') },
  setup({ pm, params }) {
    while (params.gate && existsSync(params.gate)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    if (params.broken === 'throws') throw new Error('it broke');
    if (params.broken === 'dies') process.exit(7);
    return pm('heap', 1 << 16);
  },
  *run(t, heap, params) {
    for (let line = 0; line < params.lines; line++) {
      t.store(heap.base + 64 * line, line + 1);
      t.flush(heap.base + 64 * line);
      t.fence();
    }
  },
  recover() {},
  invariant() {},
});
`;
