import { defineWorkload, ensure, LINE, param, type Random, sameBytes, type Thread } from '../kit/index.js';
import { ensureKept, makeCells, schemeParam } from './cells.js';
import { type Scheme, Volatile } from './scheme.js';

const GLIDER = [
  [1, 0],
  [2, 1],
  [0, 2],
  [1, 2],
  [2, 2],
];
const DENSITY = 0.35;
/** A blinker is three fields in a row, of which four change in each step. This many fields apart, two do not meet. */
const BLINKER_SPACING = 9;
const BOARDS = ['glider', 'blinkers', 'dense'] as const;

function firstBoard(kind: (typeof BOARDS)[number], side: number, random: Random): Uint8Array {
  const board = new Uint8Array(side * side);
  if (kind === 'dense') return board.map(() => Number(random.fraction() < DENSITY));
  if (kind === 'blinkers') {
    for (let y = 1; y + 4 <= side; y += BLINKER_SPACING) {
      for (let x = 0; x + 5 <= side; x += BLINKER_SPACING) board.fill(1, y * side + x, y * side + x + 3);
    }
    return board;
  }
  for (const [x, y] of GLIDER) board[y * side + x] = 1;
  return board;
}

/** The board wraps round at its edges. */
function nextBoard(board: Uint8Array, side: number): Uint8Array {
  return board.map((alive, field) => {
    const [x, y] = [field % side, Math.floor(field / side)];
    let around = -alive;
    for (let dy = side - 1; dy <= side + 1; dy++) {
      for (let dx = side - 1; dx <= side + 1; dx++) around += board[((y + dy) % side) * side + ((x + dx) % side)];
    }
    return Number(around === 3 || (around === 2 && alive === 1));
  });
}

/** Cell 0 counts the steps. Each field has a cell after it, but in plain memory only a byte. */
function placeOf(cells: Scheme, field: number): number {
  return cells.lineOf(1) + field * (cells instanceof Volatile ? 1 : LINE);
}

function readBoard(t: Thread, cells: Scheme, side: number, work = 0): Uint8Array {
  return new Uint8Array(side * side).map((_, field) => {
    t.compute(work);
    return t.loadNarrow(cells.view(t, placeOf(cells, field)), 1);
  });
}

export default defineWorkload({
  name: 'life',
  description: "Conway's Game of Life, with a transaction for each step (Traue, 6.3)",
  params: {
    scheme: schemeParam,
    board: param.choice(
      'glider',
      'The first board; blinkers change a twentieth of the fields in each step, and dense is a third full',
      BOARDS,
    ),
    side: param.whole(16, 'Fields along an edge', { min: 5, max: 1024 }),
    work: param.number(20, "Instructions to count a field's neighbours and apply the rule", { max: 1e6 }),
    ops: param.whole(10, 'Steps'),
  },

  setup(setup) {
    const { t, params } = setup;
    const cells = makeCells(setup, 1 + params.side ** 2);
    const first = firstBoard(params.board, params.side, t.random);
    for (const [field, alive] of first.entries()) t.storeNarrow(cells.view(t, placeOf(cells, field)), 1, alive);
    return { cells, first };
  },

  *run(t, { cells }, { side, work, ops }) {
    for (let op = 0; op < ops; op++) {
      t.begin('step');
      const board = readBoard(t, cells, side, work);
      for (const [field, alive] of nextBoard(board, side).entries()) {
        if (alive !== board[field]) t.storeNarrow(cells.open(t, placeOf(cells, field)), 1, alive);
      }
      const steps = cells.open(t, cells.lineOf(0));
      t.store(steps, t.load(steps) + 1);
      cells.commit(t);
      t.end();
      yield;
    }
  },

  recover: (t, { cells }) => cells.recover(t),

  invariant(t, { cells, first }, crash, { side }) {
    const steps = t.load(cells.view(t, cells.lineOf(0)));
    ensureKept(cells, steps, crash);
    if (cells instanceof Volatile && steps === 0) return;
    let expected = first;
    for (let step = 0; step < steps; step++) expected = nextBoard(expected, side);
    ensure(sameBytes(readBoard(t, cells, side), expected), `the board is not that of step ${steps}`);
  },
});
