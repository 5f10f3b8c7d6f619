import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import {
  baseDoubt,
  column,
  type Doubt,
  gravest,
  isUsualSize,
  levelDoubt,
  MOST_CORES,
  type Rows,
  risingShare,
  runsBackwards,
} from '../text/doubts.js';
import type { Line } from '../text/line.js';
import { BARE_REQUESTS, LINE_BYTES, type LineFormat, TIMES_NOTE } from '../text/line-format.js';
import { Word } from '../word.js';

const READS = ['READ', 'R', 'P_MEM_RD', 'P_FETCH', 'IFETCH', 'P_LOCK_RD'];
const WRITES = ['WRITE', 'P_MEM_WR', 'BOFF'];
/** Writes by their names, though DRAMsim3 takes every word that it does not know as a read. */
const UNKNOWN_WRITES = ['W', 'P_LOCK_WR'];

function doubt(rows: Rows): Doubt | undefined {
  const [addresses, cycles] = [column(rows, 0), column(rows, 2).map(Number)];
  const areSizes = cycles.every(isUsualSize) && risingShare(cycles) < 1;
  // DRAMsim3's own traces spell the operation out, and may issue everything in cycle 0.
  const areThreads =
    column(rows, 1).every((word) => word.length === 1) &&
    risingShare(cycles) < 0.5 &&
    cycles.every((cycle) => cycle < MOST_CORES);
  return gravest(
    areSizes && { why: 'its third field looks like a size, not a cycle', columns: 'addr:hex,kind,size' },
    (areThreads || runsBackwards(cycles)) && {
      why: 'its third field does not advance as cycles do',
      columns: 'addr:hex,kind,thread',
    },
    baseDoubt(addresses, 'addr,kind,level=memory'),
    levelDoubt(addresses, 'addr:hex,kind'),
  );
}

export const dramsim3: LineFormat = {
  name: 'dramsim3',
  shape: /^0x|^[0-9a-f]+[\s;]+\w+[\s;]+\d+$/i,
  level: 'memory',
  unrecorded: () => BARE_REQUESTS,
  doubt,
  reader(sink) {
    const address = new Word();
    return {
      read(line: Line): boolean {
        line.hex(address, 'a hexadecimal address');
        const word = line.field().toUpperCase();
        const [isRead, isUnknownWrite] = [READS.includes(word), UNKNOWN_WRITES.includes(word)];
        if (!isRead && !isUnknownWrite && !WRITES.includes(word)) throw expected('READ or WRITE', word);
        if (line.hasHexPrefix()) throw line.problem('a decimal cycle');
        line.count('a decimal cycle');
        line.finish();
        sink.add(0, isRead ? Kind.Load : Kind.Store, address.align(LINE_BYTES), LINE_BYTES);
        if (isUnknownWrite) sink.tally(`${word} requests read as writes, though DRAMsim3 itself takes them as reads`);
        return true;
      },
      finish(): void {
        if (sink.events > 0) sink.note(TIMES_NOTE);
      },
    };
  },
};
