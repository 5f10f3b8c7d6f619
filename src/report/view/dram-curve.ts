import { byteUnit, type Scale, timeUnit } from '../../support/numbers.js';
import type { Figure } from '../blocks.js';
import { COLOURS } from '../chart-style.js';
import type { PlacementNote } from '../object-model.js';
import { NUMBER_FORMAT, quantity, tips } from './charts.js';

/** Sizes that span more than this factor would crowd at the left of a linear axis. */
const WIDEST_LINEAR = 50;

function dramAxis(sizes: readonly number[]): { field: string; unit: Scale; encoding: object } {
  const [least, most] = [Math.min(...sizes.filter((size) => size > 0)), Math.max(...sizes)];
  const isLog = most > WIDEST_LINEAR * least;
  const unit = byteUnit(isLog ? Math.max(least, most / 2 ** 20) : most);
  const field = `DRAM (${unit.name})`;
  if (!isLog) return { field, unit, encoding: quantity(field, `DRAM spent (${unit.name})`) };
  const first = 10 ** Math.floor(Math.log10(least / unit.size));
  const decades = Array.from({ length: Math.ceil(Math.log10(most / least)) + 2 }, (_, up) => first * 10 ** up);
  // Unlike a plain logarithm, this has a place for no DRAM at all.
  const scale = { type: 'symlog', constant: first, nice: false, domain: [0, (1.3 * most) / unit.size] };
  const axis = { format: NUMBER_FORMAT, values: [0, ...decades], labelOverlap: true };
  return { field, unit, encoding: quantity(field, `DRAM spent (${unit.name}, log scale)`, { scale, axis }) };
}

export function dramCurve({ curve, budgetBytes }: PlacementNote, machine: string): Figure {
  const sizes = curve.map(({ dramBytes }) => dramBytes);
  const x = dramAxis(sizes);
  const time = timeUnit(Math.max(...curve.map(({ timeNs }) => timeNs)));
  const y = `time (${time.name})`;
  const rows = curve.map(({ dramBytes, timeNs, added, chosen }) => ({
    [x.field]: dramBytes / x.unit.size,
    [y]: timeNs / time.size,
    adds: added.join(', ') || 'nothing',
    advised: chosen,
  }));
  const tooltip = tips(rows, x.field, y, 'adds');
  const ring = { type: 'point', size: 260, color: COLOURS.orange, opacity: 1, tooltip: null };
  const points = {
    data: { values: rows },
    encoding: { x: x.encoding, y: quantity(y, `Time of the whole trace (${time.name})`) },
    layer: [
      // Steps, since room for part of an object buys nothing.
      { mark: { type: 'line', interpolate: 'step-after', strokeWidth: 2, tooltip: null } },
      { transform: [{ filter: 'datum.advised' }], mark: ring },
      { mark: { type: 'point', filled: true, size: 70, opacity: 1 }, encoding: { tooltip } },
    ],
  };
  const figure = { type: 'figure', title: 'Time against DRAM', half: true } as const;
  const caption = `Each point is a replay on ${machine} with more objects in DRAM. The ring marks the chosen one.`;
  if (budgetBytes === null || budgetBytes > Math.max(...sizes)) {
    return { ...figure, caption, spec: { height: 220, layer: [points] } };
  }
  const budget = {
    mark: { type: 'rule', strokeDash: [4, 4], opacity: 0.6, tooltip: null },
    // Generated, so that the budget is no row of the saved data.
    data: { sequence: { start: 0, stop: 1 } },
    encoding: { x: { datum: budgetBytes / x.unit.size, type: 'quantitative' } },
  };
  return {
    ...figure,
    caption: `${caption} The dashed line is the budget.`,
    spec: { height: 220, layer: [points, budget] },
  };
}
