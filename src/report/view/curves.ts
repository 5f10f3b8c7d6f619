import { COLOURS, LEGEND_LABEL } from '../chart-style.js';
import { colourBy, NUMBER_FORMAT, quantity } from './charts.js';

const MOST_OWN_TICKS = 12;

function logTicks(least: number, most: number): number[] {
  const decades = Math.log10(most / least);
  const steps = decades > 3.5 ? [1] : decades > 2 ? [1, 3] : [1, 2, 5];
  const powers = Array.from({ length: Math.ceil(decades) + 2 }, (_, up) => 10 ** (Math.floor(Math.log10(least)) + up));
  return powers.flatMap((power) => steps.map((step) => step * power));
}

/**
 * An axis for these values: logarithmic where they span more than a factor of 20.
 * Only amounts start at zero. For an input, the ticks stand at the values that were tried.
 */
export function scaled(
  field: string,
  name: string,
  unit: string,
  values: readonly number[],
  role: 'amount' | 'range' | 'input' = 'amount',
): object {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const isLog = least > 0 && most > 20 * least;
  const note = [unit, isLog && 'log scale'].filter(Boolean).join(', ');
  const ticks =
    role === 'input' && values.length <= MOST_OWN_TICKS ? values : isLog ? logTicks(least, most) : undefined;
  const linear = role === 'amount' ? {} : { zero: false, nice: false, padding: 12 };
  return quantity(field, note ? `${name} (${note})` : name, {
    scale: isLog ? { type: 'log', nice: false, domain: [least / 1.1, most * 1.1] } : linear,
    axis: { format: NUMBER_FORMAT, labelOverlap: true, ...(ticks ? { values: ticks } : { tickCount: 5 }) },
  });
}

/** Lines with points. Series differ in shape as well as in colour, for print in grey. */
export function curves(field: string, series: string[], axes: object, tooltip: object[], legendTitle?: string): object {
  const legend = { title: legendTitle || null, legend: series.length < 2 ? null : { labelExpr: LEGEND_LABEL } };
  const shape = { field, type: 'nominal', scale: { domain: series }, ...legend };
  return {
    encoding: { ...axes, color: { ...colourBy(field, series, Object.values(COLOURS)), ...legend } },
    layer: [
      { mark: { type: 'line', strokeWidth: 2, tooltip: null } },
      { mark: { type: 'point', filled: true, size: 70, opacity: 1 }, encoding: { shape, tooltip } },
    ],
  };
}
