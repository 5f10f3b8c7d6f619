import { Flag, Kind } from '../../trace/kinds.js';
import type { EventSink } from '../sink.js';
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

export const din: LineFormat = {
  name: 'din',
  shape: /^\d[\s;]+\w/,
  unrecorded: () => ['sizes', 'values', 'ntstores', 'atomics', 'fences', 'threads', 'initial-contents'],
  optional: ['flushes'],
  reader: (sink) => dineroReader(sink, false),
};

export const extendedDin: LineFormat = {
  name: 'xdin',
  shape: /^[rwimcv][\s;]+\w/i,
  unrecorded: () => ['values', 'ntstores', 'atomics', 'fences', 'threads', 'initial-contents'],
  optional: ['flushes'],
  reader: (sink) => dineroReader(sink, true),
};
