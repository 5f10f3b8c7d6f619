import { Kind } from '../../trace/kinds.js';
import { BadRecord } from '../bad-record.js';
import type { EventSink } from '../sink.js';
import { fieldsOf } from '../text/doubts.js';
import type { Line } from '../text/line.js';
import { LINE_BYTES, type LineFormat, type LineReader, PERSISTENCE } from '../text/line-format.js';
import { WORD, Word } from '../word.js';

// zsim as ramulator-pim changed it: THREAD CORE INSTRUCTIONS TYPE ADDRESS, and a SIZE where no cache has filtered it.

const SHAPE = /^\d+[\s;]+\d+[\s;]+(?:\d+|-)[\s;]+[lspi](?:[\s;]|$)/i;
const KINDS = [Kind.Load, Kind.Store, Kind.Prefetch];
const FETCH = 3;
const LINE_BITS = Math.log2(LINE_BYTES);

/** What the address field holds. */
type LineUnit = 'line number' | 'line address';
type Unit = LineUnit | 'access';

/** zsim writes line numbers, but Ramulator reads the field as an address, so people convert their files. */
function unitOf(sample: readonly string[]): LineUnit {
  const addresses = sample.filter((line) => SHAPE.test(line.trim())).map((line) => fieldsOf(line)[4] ?? '');
  return addresses.every((text) => !/^\d+$/.test(text) || BigInt(text) % 64n === 0n) ? 'line address' : 'line number';
}

function toLineAddress(address: Word, unit: LineUnit): void {
  if (unit === 'line number') {
    if (address.high >= WORD / LINE_BYTES) throw new BadRecord('the line number is above 2^58');
    address.high = address.high * LINE_BYTES + (address.low >>> (32 - LINE_BITS));
    address.low = (address.low << LINE_BITS) >>> 0;
  } else if (address.low % LINE_BYTES !== 0) {
    throw new BadRecord(
      'this is no multiple of 64, unlike the addresses above; for line numbers, give --format zsim-lines',
    );
  }
}

function zsimReader(sink: EventSink, unit: Unit): LineReader {
  const [thread, address] = [new Word(), new Word()];
  return {
    read(line: Line): boolean {
      line.number(thread, 'a thread');
      line.count('a core');
      const gap = line.skip('-') ? 0 : line.count('a count of instructions');
      const type = line.choice('lspi', 'L, S, P or I');
      line.number(address, 'a decimal address');
      const size = unit === 'access' ? line.count('a size') : LINE_BYTES;
      line.finish();
      if (type === FETCH) {
        sink.tally('instruction fetches left out');
        return true;
      }
      if (unit !== 'access') toLineAddress(address, unit);
      sink.add(sink.threadOf(thread), KINDS[type], address, size);
      sink.setGap(gap);
      return true;
    },
  };
}

const UNIT_NOTES: Record<LineUnit, string> = {
  'line number': 'its addresses were read as numbers of 64-byte lines, which is what zsim writes',
  'line address':
    'its addresses are all multiples of 64, so they were read as bytes; if they are line numbers, give --format zsim-lines',
};

export const zsimLines: LineFormat = {
  name: 'zsim-lines',
  shape: SHAPE,
  level: 'memory',
  unrecorded: () => ['sizes', 'values', ...PERSISTENCE],
  reader: (sink) => zsimReader(sink, 'line number'),
};

export const zsim: LineFormat = {
  ...zsimLines,
  name: 'zsim',
  // Dinero would take the core for an address, and ignore the rest.
  outranks: () => ['din', zsimLines.name],
  reader(sink, sample) {
    const unit = unitOf(sample);
    sink.note(UNIT_NOTES[unit]);
    return zsimReader(sink, unit);
  },
};

export const zsimUnfiltered: LineFormat = {
  name: 'zsim-unfiltered',
  shape: SHAPE,
  unrecorded: () => ['values', ...PERSISTENCE],
  outranks: () => ['din'],
  reader: (sink) => zsimReader(sink, 'access'),
};
