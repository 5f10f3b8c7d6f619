import type { EventSink } from '../sink.js';

/** Turns a trace's instruction fetches into the gaps between its data accesses. */
export class Fetches {
  private sinceEvent = 0;
  private total = 0;

  constructor(private readonly sink: EventSink) {}

  count(): void {
    this.sinceEvent++;
    this.total++;
  }

  /** Gives the event added last its gap. The latest fetch is the event's own instruction. */
  attach(): void {
    if (this.sinceEvent > 1) this.sink.setGap(this.sinceEvent - 1);
    this.sinceEvent = 0;
  }

  finish(): void {
    if (this.total === 0) return;
    const { provenance } = this.sink.info;
    provenance.fetches = String(Number(provenance.fetches ?? 0) + this.total);
    if (this.sink.events === 0) this.sink.note('it holds only instruction fetches');
  }
}
