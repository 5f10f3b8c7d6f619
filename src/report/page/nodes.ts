import { shortNumber } from '../../support/numbers.js';
import type { Block, Control, Figure, List, ListItem, Tiles } from '../blocks.js';
import { button, card, element } from './dom.js';
import type { Choose } from './figure.js';
import { tableNode } from './table.js';

export function controlNode({ name, label, options, value }: Control, choose: Choose): HTMLElement {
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

function itemNode({ title, text, tone, code, more }: ListItem): HTMLElement {
  return element(
    'li',
    tone,
    element('strong', '', title),
    code && element('code', '', code),
    text && element('p', '', text),
    more && element('details', '', element('summary', '', more.title), element('pre', '', more.lines.join('\n'))),
  );
}

function listNode(list: List): HTMLElement {
  const { items, shown = items.length } = list;
  const body = element(list.ordered ? 'ol' : 'ul', '', ...items.slice(0, shown).map(itemNode));
  const more = button(`Show all ${shortNumber(items.length)}`, '', () => {
    more.remove();
    body.append(...items.slice(shown).map(itemNode));
  });
  more.className = 'more';
  return card('list', list, [], body, items.length > shown && more);
}

export function blockNode(block: Exclude<Block, Figure>, choose: Choose): HTMLElement {
  switch (block.type) {
    case 'heading':
      return element('h2', '', block.text);
    case 'text':
      return element('p', `text ${block.tone ?? ''}`, block.text);
    case 'tiles':
      return element('dl', 'tiles', ...block.tiles.map(tileNode));
    case 'list':
      return listNode(block);
    case 'table':
      return tableNode(block);
    case 'controls':
      return element('div', 'controls', ...block.controls.map((control) => controlNode(control, choose)));
  }
}
