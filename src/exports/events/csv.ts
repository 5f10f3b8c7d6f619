import { closingInfo, INFO_KIND, openingInfo } from '../../formats/columns/info-rows.js';
import { ADDRESS_IS_OPTIONAL } from '../../formats/columns/row-reader.js';
import { NEEDS_APOSTROPHE } from '../../formats/columns/text-cells.js';
import { digitsOf } from '../../formats/word.js';
import { toCsv } from '../../support/csv.js';
import type { EventBatch } from '../../trace/batch.js';
import { isStore, KIND_NAMES } from '../../trace/kind-names.js';
import { Flag, Kind } from '../../trace/kinds.js';
import type { StringTable } from '../../trace/trace.js';
import { addressDigits, type ExportFormat } from './export-format.js';

const HEADER = 'thread,kind,addr,size,value,label,site,gap,dep,flags';

function textCell(text: string): string {
  return text && toCsv([NEEDS_APOSTROPHE.test(text) ? `'${text}` : text], []).slice(0, -1);
}

function cellsOf(table: StringTable): (index: number) => string {
  const cells = new Map<number, string>();
  return (index) => {
    if (!cells.has(index)) cells.set(index, textCell(table.get(index)));
    return cells.get(index) as string;
  };
}

function valueCell(batch: EventBatch, row: number, hasValues: boolean): string {
  const kind = batch.kind[row];
  if (batch.dataOffsets[row + 1] > batch.dataOffsets[row]) {
    return `0x${Buffer.from(batch.bytes(row)).reverse().toString('hex')}`;
  }
  const digits = digitsOf(batch.value[2 * row], batch.value[2 * row + 1]);
  const isStored = isStore(kind) && hasValues && batch.size[row] > 0 && !(batch.flags[row] & Flag.NoValue);
  return isStored || kind === Kind.Image || digits !== '0' ? `0x${digits}` : '';
}

export const csv: ExportFormat = {
  name: 'csv',
  writer(write, { info, labels, sites }) {
    const [labelCell, siteCell] = [cellsOf(labels), cellsOf(sites)];
    const writeInfo = (entries: string[]): void => {
      for (const entry of entries) write(`,${INFO_KIND},,,,${textCell(entry)},,,,${info.chains ? ',,' : ''}\n`);
    };
    const hasValues = !info.unrecorded.includes('values');
    write(`${HEADER}${info.chains ? ',chain,wait' : ''}\n`);
    writeInfo(openingInfo(info));
    return {
      event(batch, row): boolean {
        const [kind, size] = [batch.kind[row], batch.size[row]];
        const digits = addressDigits(batch, row);
        const place = ADDRESS_IS_OPTIONAL[kind] && digits === '0' && size === 0 ? ',' : `0x${digits},${size}`;
        const value = valueCell(batch, row, hasValues);
        // An empty value says as much as the flag.
        const flags = isStore(kind) && size > 0 && !value ? batch.flags[row] & ~Flag.NoValue : batch.flags[row];
        const names = `${labelCell(batch.label[row])},${siteCell(batch.site[row])}`;
        const numbers = `${batch.gap[row] || ''},${batch.dep[row] || ''},${flags || ''}`;
        const cycles = info.chains ? `,${batch.chain[row] || ''},${batch.wait[row] || ''}` : '';
        write(`${batch.thread[row]},${KIND_NAMES[kind]},${place},${value},${names},${numbers}${cycles}\n`);
        return true;
      },
      finish(): string[] {
        writeInfo(closingInfo(info));
        return [];
      },
    };
  },
};
