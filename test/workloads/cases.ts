import { loadMachine } from '../../src/machine/load.js';
import { traceWorkload } from '../../src/workloads/kit/index.js';
import { loadWorkload } from '../../src/workloads/load.js';

const each = (name, key, values, params) => values.map((value) => [name, { [key]: value, ...params }]);
const MULTI_LINE = ['undo', 'redo', 'mcl-txid', 'mcl-fixed', 'mcl-2txids'];
const SMALL_PAGES = { page: 128, dirty: 1, pages: 2, ops: 3 };

/** Every sound durable algorithm, small enough to explore. */
export const SOUND = [
  ...each('log', 'algorithm', ['classic', 'header', 'header-dancing', 'rawl', 'poplog'], { entry: 56, ops: 3 }),
  ...each('log', 'algorithm', ['classic', 'header', 'rawl', 'poplog'], { entry: 21, pad: false, ops: 3 }),
  ...each('page-flush', 'algorithm', ['cow', 'cow-pvn', 'checksum', 'micro-log'], SMALL_PAGES),
  ['page-flush', { algorithm: 'cow-pvn', ...SMALL_PAGES, resident: false, threads: 2 }],
  ['page-flush', { algorithm: 'hybrid', page: 128, dirty: 2, vary: true, crossover: 1, pages: 1, ops: 6 }],
  ...each('update', 'algorithm', ['cow', 'log', 'fam'], { size: 16, items: 2, ops: 9 }),
  ...each('update', 'algorithm', ['cow', 'log', 'fam'], { size: 38, items: 2, ops: 5, pattern: 'random', reads: 0.2 }),
  ['fptree', { leaves: 2, ops: 4 }],
  ['fptree', { leaves: 4, loaded: 32, fanout: 4, ops: 1 }],
  ...each('fptree', 'interleave', ['reads', 'writes', 'both'], { group: 2, leaves: 3, ops: 5 }),
  ...each('pair', 'scheme', ['cltx-single', 'mcl-2txids-uncorrected', ...MULTI_LINE], { ops: 4 }),
  ...each('list', 'scheme', MULTI_LINE, { at: 'head', ops: 4 }),
  ...each('list', 'scheme', MULTI_LINE, { at: 'tail', ops: 4 }),
  ...each('life', 'scheme', MULTI_LINE, { side: 5, ops: 3 }),
  ['line-list', { ops: 12 }],
  ['line-hash', { ops: 12 }],
  ['mwcas', { words: 3, ops: 3 }],
  ['mwcas', { words: 3, threads: 3, ops: 2, schedule: 'random' }],
  ...each('stream', 'access', ['store-flush', 'nt'], { fence: true, block: 64, span: 128, ops: 4 }),
];

export async function traceOf(name, params) {
  return traceWorkload(await loadWorkload(name), params);
}

/** MCL-FIXED is sound only with wide atomic stores. */
export function machineFor({ scheme }) {
  return loadMachine('optane-100', scheme === 'mcl-fixed' ? { 'persistence.atomicBytes': 32 } : {});
}
