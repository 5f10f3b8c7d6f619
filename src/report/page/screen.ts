import type { Block, Page } from '../blocks.js';
import { SourceLinks } from '../source-links.js';
import type { Actions } from './actions.js';
import { button, element } from './dom.js';
import { Chart } from './figure.js';
import { openListing } from './listing.js';
import { blockNode, controlNode } from './nodes.js';

const part = (tag: 'header' | 'nav' | 'main'): HTMLElement => document.querySelector(tag) as HTMLElement;

function switchTheme(): void {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = dark ? 'light' : 'dark';
}

/** Shows one page after another. Blocks that have not changed keep their nodes, and so their sorting and drawing. */
export class Screen {
  private shown = new Map<string, HTMLElement | Chart>();
  private drawing = Promise.resolve();
  private turn = 0;

  constructor(private readonly actions: Actions) {}

  show(page: Page): void {
    const focused = document.activeElement instanceof HTMLSelectElement ? document.activeElement.name : undefined;
    this.actions.links = new SourceLinks(page.places);
    const nodes = this.nodesFor(page);
    const links = nodes
      .filter(({ tagName }) => tagName === 'H2')
      .map((heading) => button(heading.textContent, '', () => heading.scrollIntoView()));
    part('header').replaceChildren(
      element('div', 'top', element('span', 'brand', 'pmscope'), button('Light / dark', '', switchTheme)),
      element('h1', '', page.title),
      element('p', '', page.subtitle),
      element('div', 'contents', ...(links.length > 2 ? links : [])),
    );
    part('nav').replaceChildren(...(page.filters ?? []).map((filter) => controlNode(filter, this.actions)));
    const [main, kept] = [part('main'), new Set<Element>(nodes)];
    for (const child of [...main.children]) if (!kept.has(child)) child.remove();
    nodes.forEach((node, index) => {
      if (main.children[index] === node) return;
      main.insertBefore(node, main.children[index] ?? null);
      if (node.matches('.listing')) openListing(node);
    });
    [...document.querySelectorAll('select')].find(({ name }) => name === focused)?.focus({ preventScroll: true });
    this.draw();
  }

  /** Draws the charts that are new or have changed width, from the top, letting the browser paint in between. */
  draw(): void {
    const turn = ++this.turn;
    document.body.ariaBusy = 'true';
    this.drawing = this.drawing.then(async () => {
      for (const chart of this.charts()) {
        await new Promise((resolve) => setTimeout(resolve));
        if (turn !== this.turn) return;
        await chart.draw();
      }
      if (turn === this.turn) document.body.ariaBusy = 'false';
    });
  }

  private charts(): Chart[] {
    return [...this.shown.values()].filter((item) => item instanceof Chart);
  }

  private nodesFor({ blocks, filters, places = [] }: Page): HTMLElement[] {
    const [before, charts] = [this.shown, this.charts()];
    const heights = new Map(charts.map(({ figure, canvas }) => [figure.title, canvas.offsetHeight]));
    const create = (block: Block): HTMLElement | Chart => {
      if (block.type !== 'figure') return blockNode(block, this.actions);
      const chart = new Chart(block, this.actions);
      // Holds the place of the chart that it replaces, so that the page does not jump.
      chart.canvas.style.minHeight = `${heights.get(block.title) ?? 200}px`;
      return chart;
    };
    this.shown = new Map();
    for (const block of blocks) {
      // Another trace has other source, into which the same text may not link.
      let key = JSON.stringify([block, places.length > 0 && filters?.[0].value]);
      while (this.shown.has(key)) key += '+';
      this.shown.set(key, before.get(key) ?? create(block));
    }
    for (const chart of charts) if (!this.charts().includes(chart)) chart.dispose();
    return [...this.shown.values()].map((item) => (item instanceof Chart ? item.node : item));
  }
}
