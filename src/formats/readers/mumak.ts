import { Kind } from '../../trace/kinds.js';
import { risingShare } from '../text/doubts.js';
import type { Line } from '../text/line.js';
import type { LineFormat } from '../text/line-format.js';
import { NO_ADDRESS, Word } from '../word.js';

/** By code. */
const KINDS = [Kind.Store, Kind.NtStore, Kind.Clflush, Kind.Clflushopt, Kind.Clwb, Kind.Sfence, Kind.Rmw];

/** din and Ramulator could read the same digits, but they have no rising counter in a last field that moves. */
function isUnmistakable(sample: readonly string[]): boolean {
  const rows = sample.filter((line) => /^\s*\d/.test(line)).map((line) => line.match(/\d+/g)?.map(Number) ?? []);
  const counter = rows.map((row) => row[row.length - 1]);
  return new Set(rows.map((row) => row.length)).size > 1 && counter.every((id, at) => at === 0 || id > counter[at - 1]);
}

export const mumak: LineFormat = {
  name: 'mumak',
  shape: /^\d[\s;]+\d/,
  canBeCut: true,
  unrecorded: () => ['loads', 'values', 'threads', 'initial-contents'],
  outranks: (sample) => (isUnmistakable(sample) ? ['din', 'ramulator-cpu'] : []),
  doubt: (rows) =>
    risingShare(rows.map((row) => Number(row.at(-1)))) < 0.5
      ? { why: 'its last field is no running number', columns: 'kind,addr,size,load=0,store=1' }
      : undefined,
  reader(sink) {
    const address = new Word();
    return {
      read(line: Line): boolean {
        const kind = KINDS[line.choice('0123456', 'a code from 0 to 6')];
        const isFence = kind === Kind.Sfence;
        if (line.hasHexPrefix()) throw line.problem('a decimal number');
        if (!isFence) line.number(address, 'a decimal address');
        const size = kind <= Kind.Rmw ? line.count('a size') : isFence ? 0 : 1;
        line.count('a running number');
        line.finish();
        sink.add(0, kind, isFence ? NO_ADDRESS : address, size);
        return true;
      },
    };
  },
};
