import { addressAt, type EventBatch } from '../../trace/batch.js';
import { isFlush, isStore } from '../../trace/kind-names.js';
import { Flag, Kind } from '../../trace/kinds.js';
import { scramble } from '../durability/scramble.js';
import type { Edit, Rewriter } from './rewriter.js';
import type { SourceLines } from './source-lines.js';

const SLOTS = 4096;
/** A line is watched from this flush on. */
const WATCH_AFTER = 8;
// What a word's user can be besides a thread.
const UNUSED = -1;
const READERS = -2;
const WRITERS = -3;
/** The high half of the addresses that fields are moved to. No program's own data is there. */
const SPARE_HIGH = 0xfffffff0;
/** Untimed events that say of the lines to which fields move what they said of the old line. */
const RANGE_KINDS = new Set([Kind.FlushHint, Kind.Clean, Kind.Volatile, Kind.Persistent, Kind.Free]);

/** A line that is flushed often, and who uses each of its words. */
export interface BusyLine {
  address: number;
  flushes: number;
  /** Of a flush, or of a store by the user where the flush is a library's own. */
  site: number;
  users: number[];
}

function lineAddress({ addr }: EventBatch, row: number, lineBytes: number): number {
  return addr[2 * row + 1] * 2 ** 32 + addr[2 * row] - (addr[2 * row] & (lineBytes - 1));
}

function wordIn({ addr }: EventBatch, row: number, lineBytes: number): number {
  return (addr[2 * row] & (lineBytes - 1)) >> 3;
}

/** Those who could each have a line of their own: every thread that alone writes some words, and the readers. */
export function partiesOf({ users }: BusyLine): number[] {
  return [...new Set(users)].filter((user) => user !== UNUSED);
}

/** Finds lines whose flushes get in the way of their other words. */
export class BusyLines {
  private readonly addresses = new Float64Array(SLOTS).fill(-1);
  private readonly flushes = new Uint8Array(SLOTS);
  private readonly watched: (BusyLine | undefined)[] = new Array(SLOTS).fill(undefined);

  constructor(
    private readonly lines: SourceLines,
    private readonly lineBytes: number,
  ) {}

  flushed(batch: EventBatch, row: number): void {
    const address = lineAddress(batch, row, this.lineBytes);
    const slot = scramble(address) & (SLOTS - 1);
    const line = this.watched[slot];
    if (line?.address === address) line.flushes++;
    if (line || address >= 2 ** 53) return;
    if (this.addresses[slot] !== address) this.flushes[slot] = 0;
    this.addresses[slot] = address;
    if (++this.flushes[slot] < WATCH_AFTER) return;
    const users = new Array(this.lineBytes / 8).fill(UNUSED);
    this.watched[slot] = { address, flushes: WATCH_AFTER, site: batch.site[row], users };
  }

  accessed(batch: EventBatch, row: number): void {
    const address = lineAddress(batch, row, this.lineBytes);
    const line = this.watched[scramble(address) & (SLOTS - 1)];
    if (line?.address !== address || batch.flags[row] & Flag.Dram) return;
    if (batch.kind[row] !== Kind.Load && this.lines.isHidden(this.lines.of(line.site))) line.site = batch.site[row];
    const { users } = line;
    const thread = batch.thread[row];
    const end = Math.min(users.length, ((batch.addr[2 * row] & (this.lineBytes - 1)) + batch.size[row]) / 8);
    for (let word = wordIn(batch, row, this.lineBytes); word < end; word++) {
      const user = users[word];
      if (batch.kind[row] === Kind.Load) users[word] = user === UNUSED ? READERS : user;
      else users[word] = user === UNUSED || user === READERS || user === thread ? thread : WRITERS;
    }
  }

  shared(): BusyLine[] {
    return this.watched.flatMap((line) => (line && partiesOf(line).length > 1 ? [line] : []));
  }
}

/** Gives each party to a line its own. A flush of the old line becomes one of each that its thread has written. */
export function pad(line: BusyLine, lineBytes: number): Edit {
  const parties = partiesOf(line);
  const written = new Map<number, Set<number>>();
  let hasRoom = false;

  function send(source: EventBatch, row: number, out: Rewriter, party: number): number {
    if (!hasRoom && out.durability.places.mapping?.size) {
      out.apply(out.batch.push(source.thread[row], Kind.Region, 0, SPARE_HIGH, 2 * parties.length * lineBytes));
    }
    hasRoom = true;
    const copy = out.copy(source, row);
    out.batch.addr[2 * copy] = party * lineBytes + (source.addr[2 * row] & (lineBytes - 1));
    out.batch.addr[2 * copy + 1] = SPARE_HIGH;
    out.apply(copy);
    return copy;
  }

  function coversLine(source: EventBatch, row: number): boolean {
    const end = addressAt(source, row) + Math.max(1, source.size[row]);
    return (
      lineAddress(source, row, lineBytes) <= line.address && end > line.address && !(source.flags[row] & Flag.Dram)
    );
  }

  function repeatForParties(source: EventBatch, row: number, out: Rewriter): void {
    const offset = addressAt(source, row) - line.address;
    const [from, to] = [Math.max(0, offset), Math.min(lineBytes, offset + source.size[row])];
    for (const party of parties.keys()) {
      const copy = out.batch.push(
        source.thread[row],
        source.kind[row],
        party * lineBytes + from,
        SPARE_HIGH,
        to - from,
      );
      out.batch.site[copy] = source.site[row];
      out.apply(copy);
    }
  }

  return {
    rewrite(source: EventBatch, row: number, out: Rewriter): void {
      const kind = source.kind[row];
      const thread = source.thread[row];
      const isInside =
        kind <= Kind.Flush &&
        lineAddress(source, row, lineBytes) === line.address &&
        (source.addr[2 * row] & (lineBytes - 1)) + source.size[row] <= lineBytes &&
        !(source.flags[row] & Flag.WholeCache);
      if (!isInside || !out.isPm(source, row)) {
        out.keep(source, row);
        if (hasRoom && kind > Kind.Flush && RANGE_KINDS.has(kind) && coversLine(source, row)) {
          repeatForParties(source, row, out);
        }
      } else if (isFlush(kind)) {
        const own = written.get(thread);
        for (const [index, party] of (own?.size ? [...own] : [Math.max(0, parties.indexOf(thread))]).entries()) {
          const copy = send(source, row, out, party);
          if (index > 0) out.batch.gap[copy] = out.batch.chain[copy] = 0;
        }
        own?.clear();
      } else {
        const party = Math.max(0, parties.indexOf(line.users[wordIn(source, row, lineBytes)]));
        if (isStore(kind)) written.set(thread, (written.get(thread) ?? new Set<number>()).add(party));
        send(source, row, out, party);
      }
    },
  };
}
