import type { EventBatch } from '../../trace/batch.js';
import { isFlush } from '../../trace/kind-names.js';
import { Flag, Kind } from '../../trace/kinds.js';
import { accessesOf, addressDigits, type ExportFormat, forEachLine } from './export-format.js';

const [READ, WRITE, COPY_BACK, INVALIDATE] = [0, 1, 4, 5];
const LETTERS = 'rwimcv';

function labelsOf(batch: EventBatch, row: number): number[] {
  const kind = batch.kind[row];
  if (kind === Kind.Clflush || kind === Kind.Clflushopt) return [COPY_BACK, INVALIDATE];
  if (isFlush(kind)) return [COPY_BACK];
  return kind === Kind.Invalidate ? [INVALIDATE] : accessesOf(batch, row).map((isWrite) => (isWrite ? WRITE : READ));
}

export const din: ExportFormat = {
  name: 'din',
  level: 'cpu',
  writer: (write) => ({
    event(batch, row): boolean {
      const labels = batch.flags[row] & Flag.WholeCache ? [] : labelsOf(batch, row);
      for (const label of labels) forEachLine(batch, row, (digits) => write(`${label} ${digits}\n`));
      return labels.length > 0;
    },
  }),
};

export const extendedDin: ExportFormat = {
  name: 'xdin',
  level: 'cpu',
  writer: (write) => ({
    event(batch, row): boolean {
      const labels = labelsOf(batch, row);
      const size = batch.flags[row] & Flag.WholeCache ? 0 : Math.max(1, batch.size[row]);
      for (const label of labels) write(`${LETTERS[label]} ${addressDigits(batch, row)} ${size.toString(16)}\n`);
      return labels.length > 0;
    },
  }),
};
