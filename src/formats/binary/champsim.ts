import { Kind } from '../../trace/kinds.js';
import { traceInfo } from '../../trace/trace.js';
import { BadRecord } from '../bad-record.js';
import type { Reject } from '../foreign-trace.js';
import { CodeSites } from '../readers/code-sites.js';
import { Fetches } from '../readers/fetches.js';
import type { EventSink } from '../sink.js';
import type { Source } from '../source.js';
import { BARE_REQUESTS } from '../text/line-format.js';
import { Word } from '../word.js';
import { type BinaryFormat, readWord, viewOf, wholeRecords } from './binary-format.js';

/** A record is one instruction: its address, two branch flags, registers, and the addresses that it writes and reads. */
interface Layout {
  bytes: number;
  writesAt: number;
  readsAt: number;
}

const FLAGS_AT = 8;
const READS = 4;
const LONGEST_INSTRUCTION = 15;

function hasSoundFlags(view: DataView, at: number): boolean {
  return (view.getUint16(at + FLAGS_AT, true) & 0xfefe) === 0;
}

/** The format has no mark of its own. In a real trace, most instructions lie just after the one before. */
function fits(head: Buffer, { bytes }: Layout): boolean {
  const view = viewOf(head);
  const records = Math.floor(head.length / bytes);
  const address = new Word();
  let [previous, inSequence] = [0, 0];
  for (let at = 0; at < records * bytes; at += bytes) {
    if (!hasSoundFlags(view, at) || readWord(view, at, address).toNumber() === 0) return false;
    if (at > 0 && address.low > previous && address.low - previous <= LONGEST_INSTRUCTION) inSequence++;
    previous = address.low;
  }
  return inSequence > 0 && 4 * inSequence >= records - 1;
}

async function* read(source: Source, layout: Layout, sink: EventSink, reject: Reject): AsyncIterable<void> {
  const { bytes, writesAt, readsAt } = layout;
  const [instruction, address, sites, fetches] = [new Word(), new Word(), new CodeSites(sink), new Fetches(sink)];
  const addAccesses = (view: DataView, from: number, to: number, kind: Kind): void => {
    for (let at = from; at < to; at += 8) {
      readWord(view, at, address);
      if (address.low === 0 && address.high === 0) continue;
      // ChampSim keeps no sizes, and one byte stays within its line wherever it is.
      sink.add(0, kind, address, 1);
      sites.attach(instruction);
      fetches.attach();
    }
  };
  let records = 0;
  for await (const view of wholeRecords(source, bytes)) {
    if (view.byteLength < bytes) sink.info.cut = `its last record, number ${records + 1}, is incomplete`;
    for (let at = 0; at + bytes <= view.byteLength; at += bytes) {
      records++;
      if (!hasSoundFlags(view, at)) {
        reject(new BadRecord('expected branch flags of 0 or 1'), `record ${records}`);
        continue;
      }
      readWord(view, at, instruction);
      fetches.count();
      addAccesses(view, at + readsAt, at + readsAt + 8 * READS, Kind.Load);
      addAccesses(view, at + writesAt, at + readsAt, Kind.Store);
    }
    yield;
  }
  fetches.finish();
}

function champsimFormat(name: string, layout: Layout): BinaryFormat {
  return {
    name,
    fits: (head) => fits(head, layout),
    reader: (source) => ({
      info: traceInfo(name, { unrecorded: [...BARE_REQUESTS], threads: 1 }),
      read: (sink, reject) => read(source, layout, sink, reject),
    }),
  };
}

export const champsim: BinaryFormat = champsimFormat('champsim', { bytes: 64, writesAt: 16, readsAt: 32 });
/** For SPARC, with four destinations. */
export const champsimCloudsuite: BinaryFormat = champsimFormat('champsim-cloudsuite', {
  bytes: 96,
  writesAt: 24,
  readsAt: 56,
});
