import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import type { Line } from '../text/line.js';
import { BARE_REQUESTS, LINE_BYTES, type LineFormat, TIMES_NOTE } from '../text/line-format.js';
import { Word } from '../word.js';
import { requestDoubt } from './ramulator.js';

export const vans: LineFormat = {
  name: 'vans',
  shape: /^0x|^[0-9a-f]+[\s;]+[rwc](?::\d+)?$/i,
  level: 'memory',
  unrecorded: () => BARE_REQUESTS,
  // Every Ramulator memory trace is a VANS trace with the same events.
  outranks: () => ['ramulator-mem'],
  doubt: requestDoubt,
  reader(sink) {
    const address = new Word();
    let isBlocked = false;
    let isAlsoRamulator = true;
    return {
      read(line: Line): boolean {
        line.hex(address, 'a hexadecimal address');
        const request = line.isDone() ? 'r' : line.field();
        if (!/^[rwc](?::\d+)?$/i.test(request)) throw expected('R, W or C', request);
        line.finish();
        const letter = request[0].toLowerCase();
        sink.add(0, letter === 'w' ? Kind.Store : Kind.Load, address.align(LINE_BYTES), LINE_BYTES);
        // C is a read that holds the next request back until it returns.
        if (isBlocked) sink.batch.dep[sink.row] = 1;
        isBlocked = letter === 'c';
        if (request.length > 1) sink.note(TIMES_NOTE);
        isAlsoRamulator &&= !isBlocked && request.length === 1;
        return true;
      },
      finish(): void {
        if (isAlsoRamulator) sink.info.provenance.readsTheSameAs = 'ramulator-mem';
      },
    };
  },
};
