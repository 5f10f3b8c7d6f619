import embed, { type Result } from 'vega-embed';
import { type Figure, slug } from '../blocks.js';
import { CHART_LOGGER } from '../chart-logger.js';
import { dataOf, standalone, styled } from '../chart-style.js';
import type { Actions } from './actions.js';
import { button, card, element, save } from './dom.js';
import { csvButton } from './table.js';

// Expressions are interpreted, since the page's policy forbids eval.
const OPTIONS = { renderer: 'svg', actions: false, ast: true, defaultStyle: false, logger: CHART_LOGGER } as const;

/** A figure's box, which is placed first and drawn once its width is known. */
export class Chart {
  readonly node: HTMLElement;
  readonly canvas = element('div', 'chart scrolls');
  private drawn: Result | undefined;
  private width = 0;

  constructor(
    readonly figure: Figure,
    private readonly actions: Actions,
  ) {
    const name = slug(figure.title);
    const buttons = [
      button('SVG', 'Save the chart as SVG', async () => save(`${name}.svg`, 'image/svg+xml', await this.asSvg())),
      button('Spec', 'Save the chart as a Vega-Lite spec', () =>
        save(`${name}.vl.json`, 'application/json', JSON.stringify(standalone(this.figure), null, 2)),
      ),
      csvButton(figure.title, () => dataOf(figure.spec)),
    ];
    this.canvas.role = 'img';
    this.canvas.ariaLabel = figure.title;
    this.node = card('figure', figure, buttons, this.canvas);
  }

  private async asSvg(): Promise<string> {
    const copy = await embed(element('div'), standalone(this.figure), OPTIONS);
    return copy.view.toSVG().finally(copy.finalize);
  }

  async draw(): Promise<void> {
    const width = this.canvas.clientWidth;
    if (width === this.width) return;
    this.width = width;
    this.dispose();
    const { spec } = this.figure;
    try {
      const onPage = { ...styled(structuredClone(spec), width), background: 'transparent' };
      this.drawn = await embed(this.canvas, onPage, { ...OPTIONS, tooltip: { theme: 'page' } });
      this.drawn.view.addEventListener('click', (_, item) => this.picked(item?.datum ?? {}));
    } catch (error) {
      console.error(error);
      this.canvas.replaceChildren(element('p', 'bad', `This chart could not be drawn: ${error}`));
    }
    this.canvas.style.minHeight = '';
  }

  /** A mark that sets no control leads to the source of its site. */
  private picked(datum: Record<string, unknown>): void {
    const { pick } = this.figure;
    const place = this.actions.links.first(String(datum.site ?? ''));
    if (pick && datum[pick.field] !== undefined) this.actions.choose(pick.control, String(datum[pick.field]));
    else if (place) this.actions.open(place);
  }

  dispose(): void {
    this.drawn?.finalize();
    document.getElementById('vg-tooltip-element')?.classList.remove('visible');
  }
}
