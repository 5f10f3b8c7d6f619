import { counted, shortNumber } from '../../support/numbers.js';
import type { Block, Figure } from '../blocks.js';
import { bytes } from '../format.js';
import type { RunDigest } from '../model.js';
import { bars, quantity, tips } from './charts.js';
import { type Focus, firstFew } from './focus.js';
import { MOST_BARS } from './machines.js';

const ADDRESS_LABELS = 4;

function amplification({ trace, run }: Focus): Figure[] {
  const rows = firstFew(trace.runs.length, MOST_BARS, trace.runs.indexOf(run)).map((index) => {
    const { machine, writeAmplification, media } = trace.runs[index];
    return { machine, amplification: writeAmplification, 'media written (B)': media.writeBytes };
  });
  if (rows.every((row) => row.amplification === 0)) return [];
  const text = (ratio: number): string => (ratio > 0 ? `${shortNumber(ratio)}×` : 'no writes');
  const spec = bars({ rows, label: 'machine', value: 'amplification', title: 'Media bytes per byte sent', text });
  const caption = 'Above 1, blocks are written for part of their bytes; below 1, the modules absorb rewrites.';
  return [{ type: 'figure', title: 'Write amplification', caption, half: true, spec }];
}

function wear({ machine, bands, wear: { blocksWritten, mostWrites }, media }: RunDigest): Block {
  const title = 'Wear by address';
  if (bands.length === 0) {
    const caption = `Nothing reached the media of ${machine}: whatever was stored is still in its caches.`;
    return { type: 'list', title, caption, half: true, items: [] };
  }
  const rows = bands.map(({ mostWrites: most, ...band }) => ({ ...band, 'writes to its hottest block': most }));
  const every = Math.ceil(bands.length / ADDRESS_LABELS);
  const labelled = bands.filter((_, index) => index % every === 0).map(({ from }) => from);
  const axis = { values: labelled, labelAngle: 0, labelAlign: 'left', labelOverlap: 'greedy', labelBound: true };
  return {
    type: 'figure',
    title,
    caption:
      `${machine} writes ${bytes(media.writeBytes)} to ${counted(blocksWritten, 'block')}, ` +
      `and its hottest block ${counted(mostWrites, 'time')}.`,
    half: true,
    spec: {
      data: { values: rows },
      height: 170,
      mark: 'bar',
      encoding: {
        x: { field: 'from', type: 'ordinal', sort: null, title: 'Address (unwritten ranges left out)', axis },
        y: quantity('writes', 'Block writes per range', { axis: { format: ',d', tickMinStep: 1, tickCount: 5 } }),
        tooltip: tips(rows, ...Object.keys(rows[0])),
      },
    },
  };
}

export function media(focus: Focus): Block[] {
  return [{ type: 'heading', text: 'Media' }, ...amplification(focus), wear(focus.run)];
}
