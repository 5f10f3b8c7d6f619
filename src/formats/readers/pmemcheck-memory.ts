import { Kind } from '../../trace/kinds.js';
import { regionLabel } from '../../trace/regions.js';
import type { EventSink } from '../sink.js';
import { Word } from '../word.js';

const PAGE_BYTES = 4096;

/**
 * The regions of a pmemcheck log. It logs stores to PM only, but names a mapping only if the program registers
 * its file, so a page that is stored to outside every named file becomes a region of its own.
 */
export class PmemcheckMemory {
  private readonly files: { start: number; end: number }[] = [];
  private readonly unnamedPages = new Set<number>();
  private readonly word = new Word();

  constructor(private readonly sink: EventSink) {}

  register(path: string, base: Word, size: number, offset: Word): void {
    // Until the first region, all memory was PM.
    if (this.files.length === 0) for (const page of this.unnamedPages) this.addPage(page);
    this.sink.add(0, Kind.Region, base, size);
    this.sink.setValue(offset);
    this.sink.setLabel(regionLabel('pm', path));
    const [start, end] = [base.toNumber(), base.toNumber() + size];
    if (!this.files.some((file) => file.start === start && file.end === end)) this.files.push({ start, end });
  }

  beforeStore(address: Word): void {
    const at = address.toNumber();
    if (this.files.findLast(({ start, end }) => at >= start && at < end)) return;
    const page = at - (at % PAGE_BYTES);
    if (this.unnamedPages.has(page)) return;
    this.unnamedPages.add(page);
    if (this.files.length > 0) this.addPage(page, at);
  }

  /** Leaves out what a file covers of the page, on either side of the address stored to. */
  private addPage(page: number, at: number = page): void {
    const from = this.files.reduce((most, { end }) => (end <= at ? Math.max(most, end) : most), page);
    const to = this.files.reduce(
      (least, { start }) => (start > at ? Math.min(least, start) : least),
      page + PAGE_BYTES,
    );
    this.sink.add(0, Kind.Region, this.word.setNumber(from), to - from);
    this.sink.setLabel(regionLabel('pm'));
  }
}
