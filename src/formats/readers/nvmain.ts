import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import {
  baseDoubt,
  column,
  type Doubt,
  fieldsOf,
  gravest,
  levelDoubt,
  MOST_CORES,
  type Rows,
  risingShare,
  runsBackwards,
} from '../text/doubts.js';
import { code, type Line } from '../text/line.js';
import { LINE_BYTES, type LineFormat, PERSISTENCE, TIMES_NOTE } from '../text/line-format.js';
import { parseBytes, Word } from '../word.js';

const SHAPE = /^\d+[\s;]+[a-z]+[\s;]+\w/i;
const HEADER = /^NVMV[01]$/i;
const N = code('n');
/** Old files have a 32-bit word in place of the line's data. */
const LEAST_DATA_DIGITS = 8;
const FEW_CORES = 16;

/** Real files stop after the address, or have one data field (version 0) or two (version 1), and then the thread. */
function layoutOf(sample: readonly string[]): { extraFields: number; hasValues: boolean } {
  const rows = sample.filter((line) => SHAPE.test(line.trim())).map(fieldsOf);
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

function doubt(rows: Rows, sample: readonly string[]): Doubt | undefined {
  const [cycles, addresses, data] = [column(rows, 0).map(Number), column(rows, 2), column(rows, 3)];
  const hasWholeLines = data.some((field) => field.length === 2 * LINE_BYTES);
  if (hasWholeLines || sample.some((line) => HEADER.test(line.trim()))) return undefined;
  const short = data.find((field) => field.replace(/^0x/i, '').length < LEAST_DATA_DIGITS);
  const isFew = cycles.every((cycle) => cycle < FEW_CORES);
  const repeats = cycles.every((cycle) => cycle < MOST_CORES) && risingShare(cycles) < 0.75;
  const address = baseDoubt(addresses, '') ? 'addr' : 'addr:hex';
  return gravest(
    short !== undefined && {
      why: `its fourth field, as in "${short}", is too short for data`,
      columns: `_,kind,${address},size`,
    },
    (isFew || repeats || runsBackwards(cycles)) && {
      why: 'its first field may be a core, not a cycle',
      columns: `thread,kind,${address}`,
    },
    baseDoubt(addresses, '_,kind,addr,level=memory'),
    levelDoubt(addresses, '_,kind,addr:hex'),
  );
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
  doubt,
  reader(sink, sample) {
    const { extraFields, hasValues } = layoutOf(sample);
    const address = new Word();
    return {
      read(line: Line): boolean {
        if ((line.peek() | 0x20) === N && HEADER.test(line.text())) return false;
        if (line.hasHexPrefix()) throw line.problem('a decimal cycle');
        line.count('a decimal cycle');
        const isWrite = line.choice('rw', 'R or W') === 1;
        line.hex(address, 'a hexadecimal address');
        const data = extraFields > 0 ? readData(line) : '';
        if (extraFields > 2) readData(line);
        const thread = extraFields > 1 ? sink.threadNamed(line.field()) : 0;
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
