import type { Machine } from '../machine/schema.js';
import { CAUSE_NAMES } from '../replay/causes.js';
import { Cause } from '../replay/codes.js';
import type { ReplayObserver } from '../replay/observer.js';
import { replay } from '../replay/replay.js';
import { siteLine } from '../trace/site-line.js';
import type { Trace } from '../trace/trace.js';
import type { ExportResult } from './events/export-events.js';
import { type Write, writeText } from './text-output.js';

const PROCESS = 1;

interface Stall {
  cause: Cause;
  site: number;
  fromNs: number;
  toNs: number;
}

interface Call {
  label: number;
  fromNs: number;
  toNs: number;
}

/** Stalls have a track of their own under their thread's operations, so that slices always nest. */
interface Tracks {
  operations: number;
  stalls: number;
  /** The latest stall, which the next may continue. */
  open?: Stall;
  /** The latest calls, innermost first, which cover the same nanoseconds. Readers nest those in the order of the file. */
  tied: Call[];
}

/** Readers add the length to the start in floating point, and a sum that passes `end` would overlap the next slice. */
function lengthOf(start: number, end: number): number {
  const short = Math.round((end - start) * 1000) / 1000;
  return [short, end - start].find((length) => start + length === end) ?? (end - start) * (1 - 2 * Number.EPSILON);
}

class ChromeWriter implements ReplayObserver {
  private readonly threads = new Map<number, Tracks>();
  private readonly siteNames = new Map<number, string>();

  constructor(
    private readonly write: Write,
    private readonly trace: Trace,
    machine: Machine,
  ) {
    const title = { ph: 'M', pid: PROCESS, name: 'process_name', args: { name: `${trace.name} on ${machine.name}` } };
    write(`{"displayTimeUnit":"ns","traceEvents":[\n${JSON.stringify(title)}`);
  }

  onOperation(thread: number, label: number, fromNs: number, toNs: number): void {
    const tracks = this.tracksOf(thread);
    const [inner] = tracks.tied;
    const isTied =
      inner && Math.round(inner.fromNs) === Math.round(fromNs) && Math.round(inner.toNs) === Math.round(toNs);
    if (!isTied || Math.round(fromNs) === Math.round(toNs)) this.closeCalls(tracks);
    tracks.tied.push({ label, fromNs, toNs });
  }

  onStall(thread: number, cause: Cause, site: number, fromNs: number, toNs: number): void {
    if (cause === Cause.Compute) return;
    const tracks = this.tracksOf(thread);
    const { open } = tracks;
    if (open?.cause === cause && open.site === site && open.toNs === fromNs) {
      open.toNs = toNs;
      return;
    }
    this.closeStall(tracks);
    tracks.open = { cause, site, fromNs, toNs };
  }

  finish(): void {
    for (const tracks of this.threads.values()) {
      this.closeCalls(tracks);
      this.closeStall(tracks);
    }
    this.write('\n]}\n');
  }

  private closeCalls({ tied, operations }: Tracks): void {
    for (const { label, fromNs, toNs } of tied.splice(0).reverse()) {
      this.slice(operations, 'operation', this.trace.labels.get(label), fromNs, toNs);
    }
  }

  private closeStall({ open, stalls }: Tracks): void {
    if (!open) return;
    const { cause, site, fromNs, toNs } = open;
    if (site > 0 && !this.siteNames.has(site)) this.siteNames.set(site, siteLine(this.trace, site));
    this.slice(stalls, 'stall', CAUSE_NAMES[cause], fromNs, toNs, this.siteNames.get(site));
  }

  /** Perfetto keeps whole nanoseconds. Rounding both ends keeps neighbours from overlapping; `ns` is the exact length. */
  private slice(tid: number, cat: string, name: string, fromNs: number, toNs: number, site?: string): void {
    const [ts, end] = [Math.round(fromNs) / 1000, Math.round(toNs) / 1000];
    const args = { ns: Math.round((toNs - fromNs) * 1000) / 1000, site };
    // A slice of no length would be taken for the parent or child of its neighbours.
    const span = end > ts ? { ph: 'X', dur: lengthOf(ts, end) } : { ph: 'i', s: 't' };
    this.add({ pid: PROCESS, tid, cat, name, ts, ...span, args });
  }

  private tracksOf(thread: number): Tracks {
    const known = this.threads.get(thread);
    if (known) return known;
    const ids = { operations: 2 * this.threads.size + 2, stalls: 2 * this.threads.size + 3 };
    const tracks = { ...ids, tied: [] };
    this.threads.set(thread, tracks);
    for (const [name, tid] of Object.entries(ids)) {
      this.add({ ph: 'M', pid: PROCESS, tid, name: 'thread_name', args: { name: `thread ${thread} ${name}` } });
    }
    return tracks;
  }

  private add(event: object): void {
    this.write(`,\n${JSON.stringify(event)}`);
  }
}

/** Replays a trace, and writes its operations and stalls in the Chrome trace format, which Perfetto opens. */
export function exportTimeline(trace: Trace, machine: Machine, path: string): Promise<ExportResult> {
  return writeText(path, async (write) => {
    const observer = new ChromeWriter(write, trace, machine);
    const { events, warnings } = await replay(trace, machine, { observer });
    observer.finish();
    return { events, warnings };
  });
}
