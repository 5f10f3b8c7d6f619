import { defineWorkload, ensure, param, type Thread } from '../kit/index.js';
import { ensureKept, makeCells, readCell, schemeParam } from './cells.js';
import type { Scheme } from './scheme.js';

/** Cell 0 is the list, with its first element and its size; the others are elements. */
const [NEXT, SIZE, VALUE] = [0, 8, 8];
const INSERT_INSTRUCTIONS = 30;

/** The last element, or the list itself while it is empty. */
function lastOf(t: Thread, cells: Scheme): number {
  for (let line = cells.lineOf(0); ; ) {
    const next = t.follow(cells.view(t, line, 1) + NEXT);
    if (next === 0) return line;
    line = next;
  }
}

export default defineWorkload({
  name: 'list',
  description: 'Inserts into a linked list that keeps its size (Traue, 6.2.2)',
  params: {
    scheme: schemeParam,
    at: param.choice('head', 'Where to insert; the tail is found by walking the list', ['head', 'tail']),
    pause: param.whole(0, 'Instructions between two inserts', { max: 1e9 }),
    ops: param.whole(10, 'Inserts', { max: 2 ** 24 }),
  },

  setup: (setup) => makeCells(setup, 1 + Math.max(1, setup.params.ops)),

  *run(t, cells, { at, ops, pause }) {
    const list = cells.lineOf(0);
    for (let value = 1; value <= ops; value++) {
      t.begin('insert');
      t.compute(INSERT_INSTRUCTIONS);
      const previous = cells.open(t, at === 'head' ? list : lastOf(t, cells));
      const element = cells.open(t, cells.lineOf(value));
      t.store(element + VALUE, value);
      t.store(element + NEXT, t.load(previous + NEXT));
      t.store(previous + NEXT, cells.lineOf(value));
      const header = cells.open(t, list);
      t.store(header + SIZE, t.load(header + SIZE) + 1);
      cells.commit(t);
      t.end();
      t.compute(pause);
      yield;
    }
  },

  recover: (t, cells) => cells.recover(t),

  invariant(t, cells, crash, { at }) {
    let [line, size] = readCell(t, cells, cells.lineOf(0));
    for (let place = 1; place <= size; place++) {
      ensure(line !== 0, `the list's size is ${size}, but it has ${place - 1} elements`);
      const [next, value] = readCell(t, cells, line);
      const expected = at === 'head' ? size + 1 - place : place;
      ensure(value === expected, `element ${place} of ${size} holds ${value}, not ${expected}`);
      line = next;
    }
    ensure(line === 0, `the list's size is ${size}, but it has more elements`);
    ensureKept(cells, size, crash);
  },
});
