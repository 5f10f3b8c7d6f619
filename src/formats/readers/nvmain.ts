import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import { code, type Line } from '../text/line.js';
import { LINE_BYTES, type LineFormat, PERSISTENCE, TIMES_NOTE } from '../text/line-format.js';
import { parseBytes, parseCount, Word } from '../word.js';

const SHAPE = /^\d+[\s;]+[a-z]+[\s;]+\w/i;
const N = code('n');

/** Real files stop after the address, or have one data field (version 0) or two (version 1), and then the thread. */
function layoutOf(sample: readonly string[]): { extraFields: number; hasValues: boolean } {
  const rows = sample
    .filter((line) => SHAPE.test(line.trim()))
    .map((line) => line.split('#')[0].match(/[^\s;]+/g) ?? []);
  const widths = rows.map((fields) => fields.length).sort((a, b) => a - b);
  return {
    extraFields: Math.min(3, Math.max(0, (widths[widths.length >> 1] ?? 0) - 3)),
    hasValues: rows.some((fields) => fields[3]?.length === 2 * LINE_BYTES),
  };
}

function readData(line: Line): string {
  const data = line.field();
  if (!/^(?:0x)?[0-9a-f]+$/i.test(data)) throw expected('data in hexadecimal', data);
  return data;
}

export const nvmain: LineFormat = {
  name: 'nvmain',
  shape: SHAPE,
  level: 'memory',
  unrecorded(sample) {
    const { extraFields, hasValues } = layoutOf(sample);
    return [
      'sizes',
      ...(hasValues ? [] : ['values' as const]),
      ...(extraFields > 1 ? [] : ['threads' as const]),
      ...PERSISTENCE,
    ];
  },
  reader(sink, sample) {
    const { extraFields, hasValues } = layoutOf(sample);
    const address = new Word();
    return {
      read(line: Line): boolean {
        if ((line.peek() | 0x20) === N && /^NVMV[01]$/i.test(line.text())) return false;
        if (line.hasHexPrefix()) throw line.problem('a decimal cycle');
        line.count('a decimal cycle');
        const isWrite = line.choice('rw', 'R or W') === 1;
        line.hex(address, 'a hexadecimal address');
        const data = extraFields > 0 ? readData(line) : '';
        if (extraFields > 2) readData(line);
        const thread = extraFields > 1 ? parseCount(line.field(), 10, 'a thread') : 0;
        line.finish();
        const bytes = isWrite && data.length === 2 * LINE_BYTES ? parseBytes(data) : undefined;
        sink.add(thread, isWrite ? Kind.Store : Kind.Load, address.align(LINE_BYTES), LINE_BYTES);
        if (bytes) sink.batch.setBytes(bytes);
        else if (isWrite && hasValues) sink.setNoValue();
        return true;
      },
      finish(): void {
        if (sink.events > 0) sink.note(TIMES_NOTE);
      },
    };
  },
};
