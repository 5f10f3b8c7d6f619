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

/** Addresses are offsets in PM. A flush elsewhere has none, and is given the first address past this. */
const PM_BYTES = 2 ** 52;

class VinterReader implements LineReader {
  private readonly address = new Word();
  private hasRegion = false;
  private checkpoint: string | undefined;

  constructor(private readonly sink: EventSink) {}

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
    else sink.add(0, kind, address ? this.address.parse(address, 10, 'a decimal address') : this.outsidePm(), 1);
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
  reader: (sink) => new VinterReader(sink),
};
