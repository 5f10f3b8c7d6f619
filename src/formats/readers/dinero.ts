import { Flag, Kind } from '../../trace/kinds.js';
import type { EventSink } from '../sink.js';
import { baseDoubt, column, type Doubt, gravest, isUsualSize, type Rows } from '../text/doubts.js';
import type { Line } from '../text/line.js';
import type { LineFormat, LineReader } from '../text/line-format.js';
import { Word } from '../word.js';
import { Fetches } from './fetches.js';

const FETCH = 2;
const DIN_BYTES = 4;
/** By label. Dinero treats "miscellaneous" as a read. */
const KINDS = [Kind.Load, Kind.Store, Kind.Compute, Kind.Load, Kind.Flush, Kind.Invalidate];

function dineroReader(sink: EventSink, isExtended: boolean): LineReader {
  const [address, size, fetches] = [new Word(), new Word(), new Fetches(sink)];
  const [labels, wanted] = isExtended ? ['rwimcv', 'one of r, w, i, m, c and v'] : ['012345', 'a label from 0 to 5'];
  return {
    read(line: Line): boolean {
      const label = line.choice(labels, wanted);
      line.hex(address, 'a hexadecimal address');
      const bytes = isExtended ? line.hex(size, 'a hexadecimal size').toNumber() : DIN_BYTES;
      if (label === FETCH) {
        fetches.count();
        return true;
      }
      sink.add(0, KINDS[label], isExtended ? address : address.align(DIN_BYTES), bytes);
      if (bytes === 0 && KINDS[label] >= Kind.Flush) sink.setFlag(Flag.WholeCache);
      fetches.attach();
      return true;
    },
    finish: () => fetches.finish(),
  };
}

/** Dinero ignores the rest of a line. Words there are a comment; a number or an operation is a field of some other format. */
function extraField(rows: Rows, fields: number, columns: string): Doubt | undefined {
  const extra = column(rows, fields).find((text) =>
    /^(?:[-+]?\d\w*|[a-f]*\d[0-9a-f]*|\w|read|write|load|store|ld|st|rd|wr)$/i.test(text),
  );
  return extra === undefined ? undefined : { why: `that would ignore the field "${extra}"`, columns };
}

/** The third field of a home-made trace is often a decimal size, a cycle or a thread. */
function sizeDoubt(rows: Rows): Doubt | undefined {
  const sizes = column(
    rows.filter(([letter]) => /^[rw]$/i.test(letter)),
    2,
  );
  const odd = sizes.filter((text) => !isUsualSize(Number.parseInt(text, 16)));
  const isDecimal = (text: string): boolean => /^\d+$/.test(text) && isUsualSize(Number(text));
  if (odd.length > 0 && sizes.every(isDecimal)) {
    return { why: `its size ${odd[0]} would be hexadecimal`, columns: 'kind,addr:hex,size' };
  }
  const isSize = (text: string): boolean => Number.parseInt(text, 16) > 0 && Number.parseInt(text, 16) < 0x100;
  if (2 * odd.length <= sizes.length || (sizes.length < 4 && sizes.every(isSize))) return undefined;
  return { why: `its third field, as in "${odd[0]}", does not look like a size`, columns: 'kind,addr:hex' };
}

const DIN_COLUMNS = 'load=0,store=1';

export const din: LineFormat = {
  name: 'din',
  shape: /^\d[\s;]+\w/,
  unrecorded: () => ['sizes', 'values', 'ntstores', 'atomics', 'fences', 'threads', 'initial-contents'],
  optional: ['flushes'],
  doubt: (rows) =>
    gravest(
      extraField(rows, 2, `kind,addr:hex,_,${DIN_COLUMNS}`),
      baseDoubt(column(rows, 1), `kind,addr,${DIN_COLUMNS}`),
    ),
  reader: (sink) => dineroReader(sink, false),
};

export const extendedDin: LineFormat = {
  name: 'xdin',
  shape: /^[rwimcv][\s;]+\w/i,
  unrecorded: () => ['values', 'ntstores', 'atomics', 'fences', 'threads', 'initial-contents'],
  optional: ['flushes'],
  doubt: (rows) =>
    gravest(extraField(rows, 3, 'kind,addr:hex,size,_'), baseDoubt(column(rows, 1), 'kind,addr,size'), sizeDoubt(rows)),
  reader: (sink) => dineroReader(sink, true),
};
