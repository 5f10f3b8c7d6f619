import type { Block, Page } from '../../report/blocks.js';
import { tally } from './claims.js';
import type { PaperFigure, StudyResult } from './study.js';
import { claimTable, remarks, scoreTable } from './tables.js';

/** What fits side by side under a figure. */
const LABEL_CHARACTERS = 56;

function figureBlock({ title, mark, x, y, logX, logY, points }: PaperFigure): Block {
  const series = { field: 'series', type: 'nominal', title: null, sort: null };
  const continuous = mark === 'line' && points.every((point) => typeof point.x === 'number');
  const labels = [...new Set(points.map((point) => String(point.x)))];
  const crowded = labels.some((label) => label.length * labels.length > LABEL_CHARACTERS);
  const horizontal = continuous
    ? { type: 'quantitative', scale: logX ? { type: 'log', base: 2, nice: false } : { nice: false } }
    : { type: 'ordinal', sort: null, axis: { labelAngle: crowded ? -30 : 0 } };
  const encoding = {
    x: { field: 'x', title: x, ...horizontal },
    y: { field: 'y', title: y, type: 'quantitative', ...(logY && { scale: { type: 'log' }, stack: null }) },
    // The page wraps a legend by the longest name in its domain.
    color: { ...series, scale: { domain: [...new Set(points.map((point) => point.series))] } },
    ...(mark === 'bar' && { xOffset: series }),
  };
  // A bar has no foot on a logarithmic axis.
  const type = mark === 'bar' && logY ? 'point' : mark;
  return {
    type: 'figure',
    title,
    half: true,
    spec: { data: { values: points }, mark: { type, ...(type === 'line' && { point: true }) }, encoding },
  };
}

function studyBlocks(result: StudyResult): Block[] {
  const { match, trend, miss } = tally(result.claims);
  const { columns, rows } = claimTable(result);
  return [
    { type: 'heading', text: result.study },
    { type: 'text', text: result.paper },
    {
      type: 'tiles',
      tiles: [
        { label: 'match', value: String(match), tone: 'good' },
        { label: 'trend', value: String(trend), tone: trend > 0 ? 'warning' : 'quiet' },
        { label: 'miss', value: String(miss), tone: miss > 0 ? 'bad' : 'quiet' },
      ],
    },
    { type: 'table', ...scoreTable(result.claims) },
    { type: 'table', title: 'Claims', columns, rows, shown: rows.length },
    ...result.figures.map(figureBlock),
    ...result.tables.map((table): Block => ({ type: 'table', ...table })),
    ...remarks(result).map((text): Block => ({ type: 'text', text, tone: 'quiet' })),
  ];
}

/** The page that `writeFigureReport` makes of studies: claims, and the papers' figures redrawn. */
export function studyPage(results: readonly StudyResult[]): Page {
  return {
    title: 'Published claims against the model',
    subtitle:
      'A count must be exact. A figure matches within 25%, is a trend within a factor of two, and otherwise a miss.',
    blocks: results.flatMap(studyBlocks),
  };
}
