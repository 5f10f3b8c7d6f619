import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import type { Line } from '../text/line.js';
import { BARE_REQUESTS, LINE_BYTES, type LineFormat } from '../text/line-format.js';
import { Word } from '../word.js';

const ADDRESS = 'a decimal or 0x address';
const INSTRUCTIONS = 'a count of instructions';

/** No letter means a read. */
function lastLetter(line: Line): Kind {
  const isWrite = !line.isDone() && line.choice('rw', 'R or W') === 1;
  line.finish();
  return isWrite ? Kind.Store : Kind.Load;
}

export const ramulatorMemory: LineFormat = {
  name: 'ramulator-mem',
  shape: /^0x|^[0-9a-f]+[\s;]+[rw]$/i,
  level: 'memory',
  unrecorded: () => BARE_REQUESTS,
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
