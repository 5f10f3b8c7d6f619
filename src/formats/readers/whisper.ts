import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import type { EventSink } from '../sink.js';
import type { Line } from '../text/line.js';
import type { LineFormat, LineReader } from '../text/line-format.js';
import { OUTPUT_LINES } from '../text/scanner.js';
import { parseCount, Word } from '../word.js';

/** Each marker's kind, and how many counts follow its address. One without counts has no address. */
const MARKERS = new Map<string, [Kind, number]>([
  ['W', [Kind.Store, 1]],
  ['DW', [Kind.Store, 1]],
  ['R', [Kind.Load, 1]],
  ['I', [Kind.NtStore, 2]],
  ['DI', [Kind.NtStore, 2]],
  ['L', [Kind.Flush, 2]],
  ['O', [Kind.Clflushopt, 2]],
  ['N', [Kind.Sfence, 0]],
  ['B', [Kind.Sfence, 0]],
  ['C', [Kind.Pcommit, 0]],
  ['XS', [Kind.Begin, 0]],
  ['XE', [Kind.End, 0]],
]);

const MARKER = /:\s*PM_([A-Z]{1,2}):/i;
const USER_PREFIX = /(\d{1,20}):\s*\d+$/;
const FTRACE_PREFIX = /-(\d+)\s+(?:\([ \d-]+\)\s+)?\[\d+\]\s/;
/** WHISPER's programs map PM at 0x100000000000, for up to 1 TiB. Their annotations cover DRAM as well. */
const PM_START = new Word().setNumber(2 ** 44);
const PM_BYTES = 2 ** 40;
const PM_ACCESS = /^\s*\d+:\d+:PM_\w+:0x10[0-9a-f]{10}:/i;
const TRANSACTION = 'transaction';

class WhisperReader implements LineReader {
  private readonly address = new Word();
  private hasRegion = false;
  private readonly sampleHasPm: boolean;

  constructor(
    private readonly sink: EventSink,
    sample: readonly string[],
  ) {
    this.sampleHasPm = sample.some((line) => PM_ACCESS.test(line));
  }

  read(line: Line): boolean {
    const text = line.text();
    const marker = MARKER.exec(text);
    if (!marker) {
      if (!/\[LOST (?:\d+ )?EVENTS\]/.test(text)) throw expected('THREAD:TIME:PM_ and a marker', text);
      this.sink.tally('places where ftrace lost events, which makes every count too low');
      return false;
    }
    const prefix = text.slice(Math.max(0, marker.index - 256), marker.index);
    const user = USER_PREFIX.exec(prefix);
    const thread = (user ?? FTRACE_PREFIX.exec(prefix))?.[1];
    if (thread === undefined) throw expected('THREAD:TIME, or the start of an ftrace line', prefix);
    const fields = text.slice(marker.index + marker[0].length).split(':');
    this.readBody(
      this.sink.threadNamed(thread),
      marker[1].toUpperCase(),
      fields.map((field) => field.trim()),
    );
    if (user && user.index > 0) this.sink.tally(OUTPUT_LINES);
    return true;
  }

  comment(line: Line): void {
    const [, kept, written] = /entries-written: (\d+)\/(\d+)/.exec(line.text()) ?? [];
    if (Number(kept) < Number(written)) this.sink.note(`ftrace kept only ${kept} of ${written} events`);
  }

  private readBody(thread: number, marker: string, fields: string[]): void {
    const { sink, address } = this;
    const known = MARKERS.get(marker);
    if (!known) throw expected(`one of ${[...MARKERS.keys()].map((name) => `PM_${name}`).join(', ')}`, `PM_${marker}`);
    const kind = known[0];
    const counts = marker === 'DI' && !/^\d+$/.test(fields[2] ?? '') ? 1 : known[1];
    address.parse(counts > 0 ? fields[0] : '0', 16, 'a hexadecimal address');
    const size = counts > 0 ? parseCount(fields[1] ?? '', 10, 'a size') : 0;
    if (counts > 1) parseCount(fields[2] ?? '', 10, 'a second size');
    const site = fields.slice(counts > 0 ? counts + 1 : 0).join(':');
    if (!/.:\d+$/.test(site)) throw expected('WHERE:LINE', site);
    if (!this.hasRegion && (this.sampleHasPm || address.high >>> 8 === PM_START.high >>> 8)) {
      sink.add(thread, Kind.Region, PM_START, PM_BYTES);
      sink.setLabel('pm');
      this.hasRegion = true;
    }
    const before = sink.events;
    if (kind === Kind.Begin) sink.begin(thread, TRANSACTION);
    else if (kind === Kind.End) sink.end(thread, TRANSACTION);
    else sink.add(thread, kind, address, size);
    if (sink.events > before) sink.setSite(site);
  }
}

export const whisper: LineFormat = {
  name: 'whisper',
  shape: /:\s*PM_[A-Z]*(?::|$)|^\d+:\d*(?::PM?)?$/i,
  canBeCut: true,
  mixesOutput: true,
  unrecorded: () => ['values', 'atomics', 'initial-contents'],
  optional: ['loads', 'ntstores', 'flushes'],
  reader: (sink, sample) => new WhisperReader(sink, sample),
};
