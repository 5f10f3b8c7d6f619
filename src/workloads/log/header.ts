import { LINE, type Region, type Thread } from '../kit/index.js';
import { HEADER_BYTES, Log, type LogEntry, type LogOptions, SIZE } from './log.js';

/** The log's size stands at its start. With several fields, each on its own line, appends take turns among them. */
export class HeaderLog extends Log {
  private readonly sizeFields: number[];
  private durableBytes = 0;

  constructor(region: Region, options: LogOptions, fields: number) {
    super(region, options);
    this.sizeFields = Array.from({ length: fields }, (_, index) => region.base + index * LINE);
    this.start = this.tail = region.base + fields * LINE;
  }

  override recover(t: Thread): Uint8Array[] {
    this.durableBytes = Math.max(...this.sizeFields.map((field) => t.load(field)));
    return super.recover(t);
  }

  protected write(t: Thread, at: number, payload: Uint8Array): number {
    const end = this.put(t, at, this.entryOf(payload));
    this.putWord(t, this.sizeFields[this.lsn % this.sizeFields.length], end - this.start);
    return end;
  }

  protected read(t: Thread, at: number): LogEntry | undefined {
    if (at - this.start >= this.durableBytes) return undefined;
    const size = t.load(at + SIZE);
    return { payload: t.read(at + HEADER_BYTES, size), end: at + HEADER_BYTES + size };
  }
}
