import type { Config, TopLevelSpec } from 'vega-lite';
import type { Cell } from '../support/csv.js';
import type { Figure, Spec } from './blocks.js';

/** Okabe and Ito's colours, which stay apart under every common colour blindness, on white and on black. */
export const COLOURS = {
  blue: '#0072b2',
  orange: '#e69f00',
  green: '#009e73',
  pink: '#cc79a7',
  sky: '#56b4e9',
  red: '#d55e00',
  yellow: '#e3d32f',
  grey: '#8f959e',
} as const;

/** The width of a saved chart. */
const FULL_WIDTH = 960;
const LETTER_WIDTH = 6.8;
const [USUAL_LEGEND_LETTERS, MOST_LEGEND_LETTERS] = [12, 30];

// Text and lines take the colour of the page around them, so one drawing serves light, dark and print.
const INK = 'currentColor';

/** Names differ most at their ends, so a long one loses the keys of its settings, and then its middle. */
function shortened(letters: number): string {
  const values = "replace('' + datum.label, regexp('[A-Za-z0-9_.]+=', 'g'), '')";
  return `length('' + datum.label) > ${letters} ? truncate(${values}, ${letters}, 'center') : datum.label`;
}

export const LEGEND_LABEL = shortened(MOST_LEGEND_LETTERS);

type Encoding = Record<string, { scale?: { domain?: unknown } } | undefined>;

function longestName(channel: Encoding[string]): number {
  const domain = channel?.scale?.domain;
  return Array.isArray(domain) ? domain.reduce((most, name) => Math.max(most, String(name).length), 0) : 0;
}

function configFor(width: number, { y, color }: Encoding): Config {
  const axisLetters = Math.floor((width * 0.45) / LETTER_WIDTH);
  // A legend starts where the plot does, and is cut off at the edge unless it wraps.
  const legendWidth = width - Math.max(60, LETTER_WIDTH * Math.min(axisLetters, longestName(y)));
  const entryWidth = LETTER_WIDTH * Math.min(longestName(color) || USUAL_LEGEND_LETTERS, MOST_LEGEND_LETTERS) + 26;
  const text = {
    labelColor: INK,
    titleColor: INK,
    labelFontSize: 12,
    titleFontSize: 12,
    titleFontWeight: 400,
  } as const;
  return {
    font: 'system-ui, -apple-system, "Segoe UI", Roboto, sans-serif',
    aria: false,
    view: { stroke: null, continuousHeight: 260 },
    mark: { color: COLOURS.blue, tooltip: true },
    rule: { color: INK },
    text: { color: INK },
    title: { color: INK, subtitleColor: INK, anchor: 'start', fontSize: 14, fontWeight: 600 },
    header: text,
    axis: {
      ...text,
      domainColor: INK,
      domainOpacity: 0.3,
      gridColor: INK,
      gridOpacity: 0.1,
      tickColor: INK,
      tickOpacity: 0.3,
      labelLimit: 0,
      labelSeparation: 6,
      titlePadding: 8,
    },
    axisYBand: {
      ticks: false,
      domain: false,
      labelPadding: 8,
      labelExpr: shortened(axisLetters),
    },
    legend: {
      ...text,
      orient: 'top',
      columns: Math.max(1, Math.floor(legendWidth / entryWidth)),
      labelLimit: 0,
      offset: 10,
    },
    range: { category: Object.values(COLOURS), heatmap: { scheme: 'viridis' }, ramp: { scheme: 'viridis' } },
  };
}

/** The spec as it is drawn and saved: in the house style, and `width` wide unless it has a size of its own. */
export function styled(spec: Spec, width: number): TopLevelSpec {
  const { config, encoding = {} } = spec as { config?: Config; encoding?: Encoding };
  const faceted = ['row', 'column', 'facet'].some((channel) => channel in encoding);
  const fills = ('mark' in spec || 'layer' in spec) && !('width' in spec) && !faceted;
  return {
    $schema: 'https://vega.github.io/schema/vega-lite/v6.json',
    background: 'white',
    padding: 4,
    ...(fills && { width, autosize: { type: 'fit-x', contains: 'padding' } }),
    ...spec,
    config: { ...configFor(width, encoding), ...config },
  } as TopLevelSpec;
}

/** The spec for use away from the page, with its title and the first sentence of its caption. */
export function standalone({ title, caption, spec }: Figure): TopLevelSpec {
  const subtitle = caption?.replace(/\. .*/s, '.') || undefined;
  return styled({ title: { text: title, subtitle, limit: FULL_WIDTH - 20 }, ...structuredClone(spec) }, FULL_WIDTH);
}

type Row = Record<string, Cell>;

function inlineRows(part: unknown): Row[] {
  if (typeof part !== 'object' || part === null) return [];
  const { data, datasets = {}, ...rest } = part as { data?: { values?: unknown }; datasets?: Record<string, Row[]> };
  const own = Array.isArray(data?.values) ? data.values : [];
  return [...own, ...Object.values(datasets).flat(), ...Object.values(rest).flatMap(inlineRows)];
}

/** The inline data of a spec and of all its layers, as one table. */
export function dataOf(spec: Spec): { columns: string[]; rows: Cell[][] } {
  const records = inlineRows(spec);
  const columns = [...new Set(records.flatMap((record) => Object.keys(record)))];
  return { columns, rows: records.map((record) => columns.map((column) => record[column])) };
}
