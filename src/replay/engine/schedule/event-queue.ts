import { touchRange } from '../structures/touch';
import { Event } from './event';

// A million events wait at once, which the host's caches cannot hold, so the common ones take 16 bytes and not 48.

const IS_STORE: u64 = (<u64>1) << 61;
const IS_WHOLE: u64 = (<u64>1) << 62;
const IS_EVENT: u64 = (<u64>1) << 63;

/** An entry of a queue: a direct load or store whose numbers each fit a byte, or else a word that an `Event` follows. */
@unmanaged
export class Entry {
  private word: u64 = 0;
  site: u32 = 0;
  gap: u8 = 0;
  chain: u8 = 0;
  wait: u8 = 0;
  dep: u8 = 0;

  @inline setAccess(line: u64, isStore: bool, isWhole: bool): void {
    this.word = line | (u64(isStore) * IS_STORE) | (u64(isWhole) * IS_WHOLE);
  }

  @inline setEvent(): void {
    this.word = IS_EVENT;
  }

  @inline isEvent(): bool {
    return <i64>this.word < 0;
  }

  @inline isStore(): bool {
    return (this.word & IS_STORE) !== 0;
  }

  @inline isWhole(): bool {
    return (this.word & IS_WHOLE) !== 0;
  }

  @inline line(): u64 {
    return this.word & (IS_STORE - 1);
  }

  @inline event(): Event {
    return changetype<Event>(changetype<usize>(this) + 8);
  }
}

export const ACCESS_BYTES: usize = offsetof<Entry>();
export const EVENT_BYTES: usize = 8 + offsetof<Event>();
/** Entries start within this many bytes of a chunk. The last may reach further, and the next chunk's address follows. */
const CHUNK_BYTES: usize = 4000;

/** Unused chunks. */
let spare: usize = 0;

function takeChunk(): usize {
  if (!spare) return heap.alloc(CHUNK_BYTES + EVENT_BYTES + 4);
  const chunk = spare;
  touchRange(chunk, chunk + CHUNK_BYTES + EVENT_BYTES);
  spare = load<usize>(chunk + CHUNK_BYTES + EVENT_BYTES);
  return chunk;
}

/** One thread's events that wait their turn. */
export class EventQueue {
  /** Set whenever the first entry is in another chunk than before. */
  isInNewChunk: bool = true;
  private head: usize;
  private headEnd: usize;
  private tail: usize;
  private tailEnd: usize;

  constructor() {
    const chunk = takeChunk();
    this.head = chunk;
    this.tail = chunk;
    this.headEnd = chunk + CHUNK_BYTES;
    this.tailEnd = chunk + CHUNK_BYTES;
  }

  @inline isEmpty(): bool {
    return this.head === this.tail;
  }

  /** Adds an entry for the caller to fill in. */
  @inline push(bytes: usize): Entry {
    const entry = this.tail;
    this.tail = entry + bytes;
    if (entry + bytes >= this.tailEnd) this.addChunk();
    return changetype<Entry>(entry);
  }

  @inline first(): Entry {
    return changetype<Entry>(this.head);
  }

  /** Where the entries that follow the first without a break end. */
  endOfFirstChunk(): usize {
    return this.headEnd === this.tailEnd ? this.tail : this.headEnd;
  }

  @inline pop(bytes: usize): void {
    const head = this.head + bytes;
    this.head = head;
    if (head >= this.headEnd) this.dropChunk();
  }

  private addChunk(): void {
    this.tail = takeChunk();
    store<usize>(this.tailEnd + EVENT_BYTES, this.tail);
    this.tailEnd = this.tail + CHUNK_BYTES;
  }

  private dropChunk(): void {
    const link = this.headEnd + EVENT_BYTES;
    this.head = load<usize>(link);
    store<usize>(link, spare);
    spare = this.headEnd - CHUNK_BYTES;
    this.isInNewChunk = true;
    this.headEnd = this.head + CHUNK_BYTES;
  }
}
