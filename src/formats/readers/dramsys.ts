import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import { baseDoubt } from '../text/doubts.js';
import type { Line } from '../text/line.js';
import { LINE_BYTES, type LineFormat, PERSISTENCE, TIMES_NOTE } from '../text/line-format.js';
import { parseBytes, parseCount, Word } from '../word.js';

const SHAPE = /^\d+:[\s;]*(?:\(|read|write)/i;

const hasLengths = (sample: readonly string[]): boolean => sample.some((line) => /^\s*\d+:[\s;]*\(/.test(line));
const hasData = (sample: readonly string[]): boolean => sample.some((line) => /write[\s;]+\w+[\s;]+0x/i.test(line));

/** Data is one little-endian number, so its bytes are written from the highest address down. */
function readData(line: Line): Buffer | undefined {
  if (line.isDone()) return undefined;
  if (!line.hasHexPrefix()) throw line.problem('data that starts with 0x');
  const digits = line.field().slice(2);
  return parseBytes(digits.length % 2 ? `0${digits}` : digits).reverse();
}

/** DRAMSys's .stl and .rstl files: `CYCLE: [(LENGTH)] read|write ADDRESS [DATA]`. */
export const dramsys: LineFormat = {
  name: 'dramsys',
  shape: SHAPE,
  level: 'memory',
  unrecorded: (sample) => [
    ...(hasLengths(sample) ? [] : ['sizes' as const]),
    ...(hasData(sample) ? [] : ['values' as const]),
    'threads',
    ...PERSISTENCE,
  ],
  doubt: (rows) =>
    baseDoubt(
      rows.flatMap((row) => row[row[1]?.startsWith('(') ? 3 : 2] ?? []),
      '_,kind,addr',
    ),
  reader(sink, sample) {
    const address = new Word();
    const hasValues = hasData(sample);
    return {
      read(line: Line): boolean {
        const cycle = line.field();
        if (!/^\d+:$/.test(cycle)) throw expected('a decimal cycle and a colon', cycle);
        const length = line.skip('(') ? parseCount(line.field().replace(/\)$/, ''), 10, 'a length') : undefined;
        const command = line.field();
        if (!/^(?:read|write)$/i.test(command)) throw expected('read or write', command);
        line.hex(address, 'a hexadecimal address');
        const data = readData(line);
        line.finish();
        const [isWrite, size] = [/^w/i.test(command), length ?? LINE_BYTES];
        sink.add(0, isWrite ? Kind.Store : Kind.Load, length === undefined ? address.align(LINE_BYTES) : address, size);
        if (isWrite && data && data.length >= size) sink.batch.setBytes(data, 0, size);
        else if (isWrite && hasValues) sink.setNoValue();
        return true;
      },
      finish(): void {
        if (sink.events > 0) sink.note(TIMES_NOTE);
      },
    };
  },
};
