import type { Machine } from '../machine/schema.js';
import { CAUSE_NAMES } from '../replay/causes.js';
import { Cause } from '../replay/codes.js';
import type { ReplayObserver } from '../replay/observer.js';
import { replay } from '../replay/replay.js';
import { userSite } from '../trace/sites.js';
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

/** Stalls have a track of their own under their thread's operations, so that slices always nest. */
interface Tracks {
  operations: number;
  stalls: number;
  /** The latest stall, which the next may continue. */
  open?: Stall;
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
    this.slice(this.tracksOf(thread).operations, 'operation', this.trace.labels.get(label), fromNs, toNs);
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
    for (const tracks of this.threads.values()) this.closeStall(tracks);
    this.write('\n]}\n');
  }

  private closeStall({ open, stalls }: Tracks): void {
    if (!open) return;
    const { cause, site, fromNs, toNs } = open;
    if (site > 0 && !this.siteNames.has(site))
      this.siteNames.set(site, userSite(this.trace.sites.get(site), this.trace.info.siteRules));
    this.slice(stalls, 'stall', CAUSE_NAMES[cause], fromNs, toNs, this.siteNames.get(site));
  }

  /** Perfetto keeps whole nanoseconds. Rounding both ends keeps neighbours from overlapping; `ns` is the exact length. */
  private slice(tid: number, cat: string, name: string, fromNs: number, toNs: number, site?: string): void {
    const [from, to] = [Math.round(fromNs), Math.round(toNs)];
    const args = { ns: Math.round((toNs - fromNs) * 1000) / 1000, site };
    this.add({ ph: 'X', pid: PROCESS, tid, cat, name, ts: from / 1000, dur: (to - from) / 1000, args });
  }

  private tracksOf(thread: number): Tracks {
    const known = this.threads.get(thread);
    if (known) return known;
    const tracks = { operations: 2 * this.threads.size + 2, stalls: 2 * this.threads.size + 3 };
    this.threads.set(thread, tracks);
    for (const [name, tid] of Object.entries(tracks)) {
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
