import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import { baseDoubt, column, type Doubt, gravest, levelDoubt, type Rows, risingShare } from '../text/doubts.js';
import type { Line } from '../text/line.js';
import { BARE_REQUESTS, LINE_BYTES, type LineFormat } from '../text/line-format.js';
import { Word } from '../word.js';

const ROWS_AS_EVIDENCE = 8;
/** Sizes, threads and codes go up to this. */
const MOST_SMALL = 128;
const ADDRESS = 'a decimal or 0x address';
const INSTRUCTIONS = 'a count of instructions';

/** No letter means a read. */
function lastLetter(line: Line): Kind {
  const isWrite = !line.isDone() && line.choice('rw', 'R or W') === 1;
  line.finish();
  return isWrite ? Kind.Store : Kind.Load;
}

/** For rows of an address and a letter. */
export function requestDoubt(rows: Rows): Doubt | undefined {
  const addresses = column(rows, 0);
  const kind = rows.some((row) => row.length > 1) ? 'kind' : 'all=load';
  return gravest(baseDoubt(addresses, `addr,${kind},level=memory`), levelDoubt(addresses, `addr:hex,${kind}`));
}

/** Counts of the instructions between accesses go up and down. */
function clockDoubt(rows: Rows, columns: string): Doubt | undefined {
  if (rows.length < ROWS_AS_EVIDENCE || risingShare(column(rows, 0).map(Number)) < 0.9) return undefined;
  return { why: 'its first field keeps rising, like a time or an address and unlike a count of instructions', columns };
}

function missDoubt(rows: Rows): Doubt | undefined {
  const isSmall = (index: number): boolean => rows.every((row) => Number(row[index]) <= MOST_SMALL);
  return gravest(
    isSmall(1) &&
      rows.length > 1 && { why: 'its second field is too small for an address', columns: 'addr,kind,load=0,store=1' },
    isSmall(2) && {
      why: 'its third field is too small for the address of a write-back',
      columns: '_,addr,size,all=load',
    },
    clockDoubt(rows, '_,addr,all=load'),
  );
}

export const ramulatorMemory: LineFormat = {
  name: 'ramulator-mem',
  shape: /^0x|^[0-9a-f]+[\s;]+[rw]$/i,
  level: 'memory',
  unrecorded: () => BARE_REQUESTS,
  doubt: requestDoubt,
  reader(sink) {
    const address = new Word();
    return {
      read(line: Line): boolean {
        line.hex(address, 'a hexadecimal address');
        sink.add(0, lastLetter(line), address.align(LINE_BYTES), LINE_BYTES);
        return true;
      },
    };
  },
};

/** A read that missed the caches, and the line that it evicted. Ramulator 2's SimpleO3 takes the same. */
export const ramulatorCpu: LineFormat = {
  name: 'ramulator-cpu',
  shape: /^\d+[\s;]+\d/,
  level: 'memory',
  unrecorded: () => BARE_REQUESTS,
  outranks: () => [ramulatorUnfiltered.name],
  doubt: missDoubt,
  reader(sink) {
    const [address, evicted] = [new Word(), new Word()];
    return {
      read(line: Line): boolean {
        const gap = line.count(INSTRUCTIONS);
        line.number(address, ADDRESS);
        const evicts = !line.isDone();
        if (evicts) line.number(evicted, ADDRESS);
        line.finish();
        sink.add(0, Kind.Load, address.align(LINE_BYTES), LINE_BYTES);
        sink.setGap(gap);
        if (evicts) sink.add(0, Kind.Store, evicted.align(LINE_BYTES), LINE_BYTES);
        return true;
      },
    };
  },
};

export const ramulatorUnfiltered: LineFormat = {
  name: 'ramulator-unfiltered',
  shape: ramulatorCpu.shape,
  doubt: (rows) => clockDoubt(rows, '_,addr,kind'),
  unrecorded: () => BARE_REQUESTS,
  reader(sink) {
    const address = new Word();
    return {
      read(line: Line): boolean {
        const gap = line.count(INSTRUCTIONS);
        line.number(address, ADDRESS);
        // One byte stays within its line wherever it is.
        sink.add(0, lastLetter(line), address, 1);
        sink.setGap(gap);
        return true;
      },
    };
  },
};

export const ramulatorLoadStore: LineFormat = {
  name: 'ramulator2-ldst',
  shape: /^(?:LD|ST)[\s;]/i,
  level: 'memory',
  unrecorded: () => BARE_REQUESTS,
  reader(sink) {
    const address = new Word();
    return {
      read(line: Line): boolean {
        const word = line.field();
        const operation = ['ld', 'st'].indexOf(word.toLowerCase());
        if (operation < 0) throw expected('LD or ST', word);
        line.number(address, ADDRESS);
        line.finish();
        sink.add(0, operation === 0 ? Kind.Load : Kind.Store, address.align(LINE_BYTES), LINE_BYTES);
        return true;
      },
    };
  },
};
