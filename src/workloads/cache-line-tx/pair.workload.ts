import { defineWorkload, ensure, param } from '../kit/index.js';
import { ensureKept, makeCells, readCell, schemeParam } from './cells.js';

export default defineWorkload({
  name: 'pair',
  description: 'Increments two integers in one transaction (Traue, 6.2.1)',
  params: {
    scheme: schemeParam,
    work: param.whole(10, 'Instructions in an increment, besides its accesses', { max: 1e9 }),
    ops: param.whole(1000, 'Increments'),
  },

  setup: (setup) => makeCells(setup, 1),

  *run(t, cells, { ops, work }) {
    for (let op = 0; op < ops; op++) {
      t.begin('increment');
      const pair = cells.open(t, cells.lineOf(0));
      t.store(pair, t.load(pair) + 1);
      t.store(pair + 8, t.load(pair + 8) + 1);
      t.compute(work);
      cells.commit(t);
      t.end();
      yield;
    }
  },

  recover: (t, cells) => cells.recover(t),

  invariant(t, cells, crash) {
    const [first, second] = readCell(t, cells, cells.lineOf(0));
    ensure(first === second, `the pair is (${first}, ${second})`);
    ensureKept(cells, first, crash);
  },
});
