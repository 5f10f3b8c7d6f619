import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import type { Line } from '../text/line.js';
import { BARE_REQUESTS, LINE_BYTES, type LineFormat, TIMES_NOTE } from '../text/line-format.js';
import { Word } from '../word.js';

const READS = ['READ', 'R', 'P_MEM_RD', 'P_FETCH', 'IFETCH', 'P_LOCK_RD'];
const WRITES = ['WRITE', 'P_MEM_WR', 'BOFF'];
/** Writes by their names, though DRAMsim3 takes every word that it does not know as a read. */
const UNKNOWN_WRITES = ['W', 'P_LOCK_WR'];

export const dramsim3: LineFormat = {
  name: 'dramsim3',
  shape: /^0x|^[0-9a-f]+[\s;]+\w+[\s;]+\d+$/i,
  level: 'memory',
  unrecorded: () => BARE_REQUESTS,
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
