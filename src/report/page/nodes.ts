import { shortNumber } from '../../support/numbers.js';
import type { Block, Control, Figure, List, ListItem, Tiles } from '../blocks.js';
import type { Actions } from './actions.js';
import { button, card, element } from './dom.js';
import { listingNode } from './listing.js';
import { tableNode } from './table.js';

export function controlNode({ name, label, options, value }: Control, { choose }: Actions): HTMLElement {
  const select = element('select', '', ...options.map((option) => new Option(option, option)));
  select.name = name;
  select.value = value;
  select.disabled = options.length < 2;
  select.addEventListener('change', () => choose(name, select.value));
  return element('label', '', element('span', '', label), select);
}

function tileNode({ label, value, note, tone }: Tiles['tiles'][number]): HTMLElement {
  const parts = [element('dt', '', label), element('dd', 'value', value), note && element('dd', 'note', note)];
  return element('div', `tile ${tone ?? ''}`, ...parts);
}

function itemNode({ title, text, tone, code, more }: ListItem, actions: Actions): HTMLElement {
  const lines = element('pre', '', ...actions.linked(more?.lines.join('\n') ?? ''));
  return element(
    'li',
    tone,
    element('strong', '', ...actions.linked(title)),
    code && element('code', '', ...actions.linked(code)),
    text && element('p', '', ...actions.linked(text)),
    more && element('details', '', element('summary', '', more.title), lines),
  );
}

function listNode(list: List, actions: Actions): HTMLElement {
  const nodeOf = (item: ListItem): HTMLElement => itemNode(item, actions);
  const { items, shown = items.length } = list;
  const body = element(list.ordered ? 'ol' : 'ul', '', ...items.slice(0, shown).map(nodeOf));
  const more = button(`Show all ${shortNumber(items.length)}`, '', () => {
    more.remove();
    body.append(...items.slice(shown).map(nodeOf));
  });
  more.className = 'more';
  return card('list', list, [], body, items.length > shown && more);
}

export function blockNode(block: Exclude<Block, Figure>, actions: Actions): HTMLElement {
  switch (block.type) {
    case 'heading':
      return element('h2', '', block.text);
    case 'text':
      return element('p', `text ${block.tone ?? ''}`, block.text);
    case 'tiles':
      return element('dl', 'tiles', ...block.tiles.map(tileNode));
    case 'list':
      return listNode(block, actions);
    case 'table':
      return tableNode(block, actions);
    case 'listing':
      return listingNode(block, actions);
    case 'controls':
      return element('div', 'controls', ...block.controls.map((control) => controlNode(control, actions)));
  }
}
