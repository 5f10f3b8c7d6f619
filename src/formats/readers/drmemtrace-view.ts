import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import type { Line } from '../text/line.js';
import { type LineFormat, PERSISTENCE } from '../text/line-format.js';
import { parseCount, Word } from '../word.js';
import { InstructionThreads } from './instruction-threads.js';

/** The record's number, perhaps the instruction's, and the thread: `7`, `T7` or `W0.T7`, by DynamoRIO's version. */
const PREFIX = /^(?:\d+[\s;]+)?\d+:[\s;]+(?:W(\d+)\.)?T?(-1|\d+)(?:[\s;]+|$)/i;
const ACCESS =
  /^([\w-]+)[\s;]+(\d+)[\s;]+byte\(s\)[\s;]+@[\s;]+(0x\w+)(?:[\s;]+by[\s;]+PC[\s;]+(0x\w+)[\s;]*$|[\s;]|$)/i;
/** Markers, a thread's exit, and the rest of a long instruction's bytes. */
const NO_ACCESS = /^<|^(?:[0-9a-f]{2,8}(?:[\s;]+|$))+$/i;
const FRAME = /^(?:-{8}|<--|<\.\.\.>|Output format:|View tool results:|\d+ : total )/i;

const KINDS = new Map([
  ['read', Kind.Load],
  ['write', Kind.Store],
  ['dflush', Kind.Flush],
]);
/** These concern the instruction cache, or are further turns of one `rep` instruction. */
const NO_EVENT = /^(?:non-fetched|iflush|pref-i\b.*)$/;

/** What DynamoRIO's `view` tool prints of a drmemtrace. */
export const drmemtraceView: LineFormat = {
  name: 'drmemtrace-view',
  shape: /^(?:\d+[\s;]+)?\d+:[\s;]+(?:W\d+\.)?T?\d+[\s;]+[<a-z]/i,
  canBeCut: true,
  mixesOutput: true,
  unrecorded: () => ['values', ...PERSISTENCE.filter((feature) => feature !== 'flushes')],
  optional: ['flushes'],
  reader(sink) {
    const threads = new InstructionThreads(sink);
    const [id, address, instruction] = [new Word(), new Word(), new Word()];
    return {
      read(line: Line): boolean {
        const text = line.text();
        const prefix = PREFIX.exec(text);
        if (!prefix && FRAME.test(text)) return false;
        if (!prefix) throw expected("a record's number, a colon and a thread", text);
        const details = text.slice(prefix[0].length);
        if (NO_ACCESS.test(details)) return details.startsWith('<');
        const [, given, size, addressText, instructionText] = ACCESS.exec(details) ?? [];
        if (!given) throw expected('KIND SIZE byte(s) @ ADDRESS', details);
        const name = given.toLowerCase();
        if (NO_EVENT.test(name)) return true;
        id.parse(prefix[2], 10, 'a thread');
        if (prefix[1]) id.high = parseCount(prefix[1], 10, 'a workload');
        threads.switchTo(id);
        if (name === 'ifetch') {
          threads.instruction();
          return true;
        }
        const kind = name.startsWith('pref') ? Kind.Prefetch : KINDS.get(name);
        if (kind === undefined) throw expected('ifetch, read, write, dflush or a prefetch', given);
        address.parse(addressText, 16, 'a hexadecimal address');
        instruction.parse(instructionText ?? '', 16, '"by PC" and an address');
        threads.access(kind, address, parseCount(size, 10, 'a size'), instruction);
        return true;
      },
      finish: () => threads.finish(),
    };
  },
};
