import type { StallNs } from '../../replay/causes.js';
import type { Cell } from '../../support/csv.js';
import { shortNumber } from '../../support/numbers.js';
import type { Spec } from '../blocks.js';
import { COLOURS } from '../chart-style.js';
import { causesOf, GROUP_NAMES, GROUPS } from '../groups.js';

// Pieces of Vega-Lite that several charts share.

export type Row = Record<string, Cell>;

/** Up to six digits with no trailing zeros, and thousands marked. */
export const NUMBER_FORMAT = ',.6~r';

export function quantity(field: string, title: string, more: object = {}): object {
  return { field, type: 'quantitative', title, axis: { format: NUMBER_FORMAT, tickCount: 5 }, ...more };
}

/** Categories in the order of the data. */
export function category(field: string, title: string | null = null): object {
  return { field, type: 'nominal', title, sort: null };
}

/** A tooltip of these fields. */
export function tips(rows: readonly Row[], ...fields: string[]): object[] {
  return fields.map((field) =>
    rows.some((row) => typeof row[field] === 'number')
      ? { field, type: 'quantitative', format: NUMBER_FORMAT }
      : { field, type: 'nominal' },
  );
}

export function colourBy(field: string, domain: readonly string[], range: readonly string[], legend?: null): object {
  return { field, type: 'nominal', title: null, scale: { domain, range }, ...(legend === null && { legend }) };
}

export function colourByGroup(rows: readonly Row[], legend?: null): object {
  const present = GROUP_NAMES.filter((name) => rows.some(({ group }) => group === name));
  const colours = present.map((name) => GROUPS[name]);
  return colourBy('group', present, colours, legend);
}

export interface Bars {
  /** In the order in which to draw and stack them. */
  rows: Row[];
  /** The fields that name a bar and give its length. Rows of one name are stacked. */
  label: string;
  value: string;
  title: string;
  colour?: object;
  /** The height of a bar with its gap. */
  step?: number;
  /** What stands at the end of a bar; by default its length. */
  text?: (total: number, label: string) => string;
}

/** Horizontal bars, each with its total written at its end. */
export function bars({ rows, label, value, title, colour, step = 26, text = shortNumber }: Bars): Spec {
  const totals = new Map<string, number>();
  for (const row of rows) totals.set(String(row[label]), (totals.get(String(row[label])) ?? 0) + Number(row[value]));
  const ends = new Map(rows.map((row, index) => [row[label], index]));
  const values = rows.map((row, order) => {
    const total = totals.get(String(row[label])) ?? 0;
    return {
      ...row,
      order,
      ...(ends.get(row[label]) === order && { total, totalText: text(total, String(row[label])) }),
    };
  });
  const scale = { domain: [0, 1.2 * Math.max(...totals.values()) || 1], nice: false };
  return {
    data: { values },
    height: { step },
    encoding: { y: { ...category(label), scale: { domain: [...totals.keys()], paddingInner: 0.3 } } },
    layer: [
      {
        mark: { type: 'bar', color: COLOURS.blue },
        encoding: {
          x: quantity(value, title, { scale }),
          order: { field: 'order', type: 'quantitative' },
          tooltip: tips(rows, ...Object.keys(rows[0])),
          ...(colour && { color: colour }),
        },
      },
      {
        transform: [{ filter: 'isValid(datum.total)' }],
        mark: { type: 'text', align: 'left', dx: 5, fontSize: 12, tooltip: null },
        encoding: { x: quantity('total', title), text: { field: 'totalText' } },
      },
    ],
  };
}

/** Rows for a bar that is split by cause. The field named `unit.name` has the time. */
export function causeRows(label: Row, stallNs: StallNs, unit: { name: string; size: number }): Row[] {
  return causesOf(stallNs).map(({ cause, group, ns }) => ({ ...label, cause, group, [unit.name]: ns / unit.size }));
}
