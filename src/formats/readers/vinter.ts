import { Flag, Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import type { EventSink } from '../sink.js';
import type { Line } from '../text/line.js';
import type { LineFormat, LineReader } from '../text/line-format.js';
import { NO_ADDRESS, parseBytes, parseCount, Word } from '../word.js';
import { commaFields } from './comma-fields.js';

const INSTRUCTIONS = new Map([
  ['clflush', Kind.Clflush],
  ['clflushopt', Kind.Clflushopt],
  ['clwb', Kind.Clwb],
  ['sfence', Kind.Sfence],
  ['mfence', Kind.Mfence],
  ['xchg', Kind.Rmw],
  ['locked', Kind.Rmw],
]);

/** A flush that is logged with no address is given the first one past this. */
const PM_BYTES = 2 ** 52;
/** Linux adds memory, PM too, in sections of this size. */
const SECTION_BYTES = 2 ** 27;
const ACCESS = /^\s*(?:write|read)\s*[,;\t]\s*(\d+)/i;

/**
 * Addresses are physical, and the trace does not say where PM is. But reads and writes are logged only in PM, while
 * flushes are logged anywhere. So PM is taken to be the sections from the lowest access to the highest.
 */
class PmSections {
  private first = Number.POSITIVE_INFINITY;
  private last = Number.NEGATIVE_INFINITY;

  include(address: number): void {
    const section = Math.floor(address / SECTION_BYTES);
    this.first = Math.min(this.first, section);
    this.last = Math.max(this.last, section);
  }

  /** False while no access is known. */
  excludes(address: number): boolean {
    const section = Math.floor(address / SECTION_BYTES);
    return this.first <= this.last && (section < this.first || section > this.last);
  }
}

class VinterReader implements LineReader {
  private readonly address = new Word();
  private hasRegion = false;
  private checkpoint: string | undefined;

  private readonly pm = new PmSections();

  constructor(
    private readonly sink: EventSink,
    sample: readonly string[],
  ) {
    for (const line of sample) {
      const address = ACCESS.exec(line)?.[1];
      if (address) this.pm.include(Number(address));
    }
  }

  read(line: Line): boolean {
    const [type, ...fields] = commaFields(line);
    if (type === undefined) return false;
    const name = type.toLowerCase();
    if (name === 'write' || name === 'read') this.readAccess(name === 'write', fields);
    else if (name === 'insn') this.readInstruction(fields);
    else if (name === 'hypercall') this.readHypercall(fields);
    else throw expected('write, read, insn or hypercall', type);
    return true;
  }

  finish(): void {
    if (this.checkpoint) this.sink.end(0, this.checkpoint);
  }

  private readAccess(isWrite: boolean, [address = '', size = '', content = '', streamed = '']: string[]): void {
    this.address.parse(address, 10, 'a decimal address');
    const bytes = parseBytes(content, parseCount(size, 10, 'a size'));
    if (isWrite && !/^(?:true|false)$/i.test(streamed)) throw expected('True or False', streamed);
    const kind = !isWrite ? Kind.Load : streamed.toLowerCase() === 'true' ? Kind.NtStore : Kind.Store;
    this.pm.include(this.address.toNumber());
    this.sink.add(0, kind, this.address, bytes.length);
    if (isWrite) this.sink.batch.setBytes(bytes);
  }

  private readInstruction([mnemonic = '', address = '']: string[]): void {
    const { sink } = this;
    if (mnemonic.toLowerCase() === 'wbinvd') {
      sink.add(0, Kind.Clflush);
      sink.setFlag(Flag.WholeCache);
      return;
    }
    const kind = INSTRUCTIONS.get(mnemonic.toLowerCase());
    if (kind === undefined) throw expected('a flush or fence instruction', mnemonic);
    if (kind < Kind.Clflush || kind > Kind.Clwb) sink.add(0, kind);
    else if (address) this.readFlush(kind, address);
    else sink.add(0, kind, this.outsidePm(), 1);
  }

  private readFlush(kind: Kind, text: string): void {
    const { sink, address } = this;
    sink.add(0, kind, address.parse(text, 10, 'a decimal address'), 1);
    if (!this.pm.excludes(address.toNumber())) return;
    sink.setFlag(Flag.Dram);
    sink.tally('flushes taken to be of DRAM, since they lie outside the 128 MiB sections that are read and written');
  }

  private outsidePm(): Word {
    if (!this.hasRegion) {
      this.sink.add(0, Kind.Region, NO_ADDRESS, PM_BYTES);
      this.sink.setLabel('pm');
      this.hasRegion = true;
    }
    return this.address.setNumber(PM_BYTES);
  }

  /** What lies between one checkpoint and the next is an operation. */
  private readHypercall([action = '', value = '']: string[]): void {
    if (action === '') throw expected('an action', action);
    if (action.toLowerCase() !== 'checkpoint') return;
    this.finish();
    this.checkpoint = `checkpoint ${value}`.trim();
    this.sink.begin(0, this.checkpoint);
  }
}

export const vinter: LineFormat = {
  name: 'vinter',
  shape: /^(?:write|read|insn|hypercall)\s*[,;\t]/i,
  canBeCut: true,
  unrecorded: () => ['threads', 'initial-contents'],
  optional: ['loads'],
  reader: (sink, sample) => new VinterReader(sink, sample),
};
