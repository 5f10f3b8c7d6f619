import { Event } from './event';

const EVENTS_PER_CHUNK: usize = 128;
const CHUNK_BYTES: usize = EVENTS_PER_CHUNK * offsetof<Event>();

/** Unused chunks. The address of the next chunk follows each chunk's events. */
let spare: usize = 0;

function takeChunk(): usize {
  if (!spare) return heap.alloc(CHUNK_BYTES + 8);
  const chunk = spare;
  spare = load<usize>(chunk + CHUNK_BYTES);
  return chunk;
}

/** One thread's events that wait their turn. */
export class EventQueue {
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

  /** Adds an event for the caller to fill in. */
  @inline push(): Event {
    const event = this.tail;
    this.tail += offsetof<Event>();
    if (this.tail === this.tailEnd) {
      this.tail = takeChunk();
      store<usize>(this.tailEnd, this.tail);
      this.tailEnd = this.tail + CHUNK_BYTES;
    }
    return changetype<Event>(event);
  }

  @inline first(): Event {
    return changetype<Event>(this.head);
  }

  @inline pop(): void {
    this.head += offsetof<Event>();
    if (this.head !== this.headEnd) return;
    this.head = load<usize>(this.headEnd);
    store<usize>(this.headEnd, spare);
    spare = this.headEnd - CHUNK_BYTES;
    this.headEnd = this.head + CHUNK_BYTES;
  }
}
