import type { Cell } from '../../support/csv.js';
import { toCsv } from '../../support/csv.js';
import { shortNumber } from '../../support/numbers.js';
import { slug, type TableBlock } from '../blocks.js';
import type { Actions } from './actions.js';
import { button, card, element, save } from './dom.js';

const SHOWN = 100;
const COLLATOR = new Intl.Collator('en', { numeric: true });

export function csvButton(title: string, data: () => Pick<TableBlock, 'columns' | 'rows'>): HTMLElement {
  return button('CSV', 'Save the data as CSV', () => {
    const { columns, rows } = data();
    // The mark tells a spreadsheet that this is UTF-8.
    save(`${slug(title)}.csv`, 'text/csv', `\ufeff${toCsv(columns, rows)}`);
  });
}

/** Empty cells come last in either direction. */
function compare(a: Cell, b: Cell, sign: number): number {
  const [noA, noB] = [a, b].map((cell) => Number((cell ?? '') === ''));
  if (noA || noB) return noA - noB;
  return sign * (typeof a === 'number' && typeof b === 'number' ? a - b : COLLATOR.compare(String(a), String(b)));
}

function cellOf(cell: Cell, numeric: boolean, actions: Actions): HTMLElement {
  const text = typeof cell === 'number' ? shortNumber(cell) : String(cell ?? '');
  return element('td', numeric ? 'number' : text.length > 48 ? 'long' : '', ...actions.linked(text));
}

function sortableTable({ columns, rows, shown = SHOWN }: TableBlock, actions: Actions): HTMLElement[] {
  const numeric = columns.map((_, column) => rows.some((row) => typeof row[column] === 'number'));
  const body = element('tbody');
  let [order, limit] = [rows, shown];
  const fill = (): void => {
    const cells = (row: Cell[]): HTMLElement[] =>
      numeric.map((isNumber, column) => cellOf(row[column], isNumber, actions));
    body.replaceChildren(...order.slice(0, limit).map((row) => element('tr', '', ...cells(row))));
  };
  const sortBy = (column: number): void => {
    const { ariaSort } = heads[column];
    const descending = ariaSort ? ariaSort === 'ascending' : numeric[column];
    for (const head of heads) head.ariaSort = null;
    heads[column].ariaSort = descending ? 'descending' : 'ascending';
    order = rows.toSorted((a, b) => compare(a[column], b[column], descending ? -1 : 1));
    fill();
  };
  const heads = columns.map((name, column) => {
    const sorter = button(name, 'Sort by this column', () => sortBy(column));
    return element('th', numeric[column] ? 'number' : '', sorter);
  });
  const more = button(`Show all ${shortNumber(rows.length)} rows`, '', () => {
    limit = rows.length;
    more.remove();
    fill();
  });
  more.className = 'more';
  fill();
  const table = element('table', '', element('thead', '', element('tr', '', ...heads)), body);
  return [element('div', 'scrolls', table), ...(rows.length > shown ? [more] : [])];
}

export function tableNode(table: TableBlock, actions: Actions): HTMLElement {
  const buttons = [csvButton(table.title ?? 'table', () => table)];
  if (!table.folded) return card('table', table, buttons, ...sortableTable(table, actions));
  const fold = element('details', 'fold', element('summary', '', table.title ?? 'Table'));
  const unfold = (): void =>
    fold.append(card('table', { caption: table.caption }, buttons, ...sortableTable(table, actions)));
  fold.addEventListener('toggle', unfold, { once: true });
  return fold;
}
