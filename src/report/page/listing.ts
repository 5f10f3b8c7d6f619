import type { Listing, ListingFigure, ListingNote } from '../blocks.js';
import type { Actions } from './actions.js';
import { card, element } from './dom.js';

function figureCell(column: string, figure?: ListingFigure | null): HTMLElement {
  const cell = element('td', 'number', figure?.text);
  if (!figure) return cell;
  cell.dataset.column = column;
  cell.style.setProperty('--heat', String(figure.heat));
  return cell;
}

function wideRow(className: string, columns: number, content: HTMLElement): HTMLElement {
  const cell = element('td', '', content);
  cell.colSpan = columns;
  return element('tr', className, cell);
}

function noteNode({ label, text, tone }: ListingNote, actions: Actions): HTMLElement {
  return element('p', tone, element('strong', '', label), ' ', ...actions.linked(text));
}

export function listingNode(listing: Listing, actions: Actions): HTMLElement {
  const { columns, lines, opensAt, marked } = listing;
  const body = element('tbody');
  const width = columns.length + 2;
  for (const [at, { number, text, figures, notes = [] }] of lines.entries()) {
    if (number > (lines[at - 1]?.number ?? 0) + 1) body.append(wideRow('gap', width, element('p', '', '⋯')));
    const row = element(
      'tr',
      figures || notes.length > 0 ? '' : 'plain',
      ...columns.map((name, column) => figureCell(name, figures?.[column])),
      element('th', 'number', String(number)),
      element('td', 'code', text),
    );
    row.classList.toggle('opening', number === opensAt);
    if (number === marked) row.ariaCurrent = 'true';
    body.append(row, ...notes.map((note) => wideRow('remark', width, noteNode(note, actions))));
  }
  const heads = [...columns, 'line'].map((name) => element('th', 'number', name));
  const head = element('thead', '', element('tr', '', ...heads, element('th')));
  const box = element('div', 'scrolls', element('table', '', head, body));
  // So that the keyboard can scroll it.
  box.tabIndex = 0;
  return card('listing', listing, [], box);
}

/** Scrolls a new listing, within its box, to the line that it opens at. */
export function openListing(node: HTMLElement): void {
  const [box, row] = [node.querySelector('.scrolls'), node.querySelector<HTMLElement>('.opening')];
  if (box && row) box.scrollTop = row.offsetTop - box.clientHeight / 3;
}
