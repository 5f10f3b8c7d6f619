import { addressAt, type EventBatch } from '../../../trace/batch.js';
import { isFlush } from '../../../trace/kind-names.js';
import { Kind } from '../../../trace/kinds.js';
import type { Ledger } from '../ledger.js';
import { PossibleRaces } from './possible-races.js';
import { SeenRaces } from './seen-races.js';
import { ThreadOrders } from './thread-order.js';

/** The rule `persist-race`: a thread makes something durable that may rest on another's store, which is not. */
export class Races {
  private readonly orders = new ThreadOrders();
  private readonly seen: SeenRaces;
  /** From the first acquire on. Without any, the trace does not show what orders its threads. */
  private possible: PossibleRaces | undefined;
  /** The threads whose stores the event in hand has made durable. */
  private readonly persisters: number[] = [];

  constructor(private readonly ledger: Ledger) {
    this.seen = new SeenRaces(ledger, this.orders);
  }

  /** Takes a load, or a locked instruction before it is applied. */
  loaded(batch: EventBatch, row: number, event: number): void {
    const { durability } = this.ledger;
    if (batch.size[row] === 0 || !durability.isPm(batch, row)) return;
    const { place, extent } = durability.places;
    const to = place + Math.min(batch.size[row], extent);
    const { index } = durability.threads.of(batch.thread[row]);
    this.seen.loaded(index, place, to, batch.site[row], event);
    this.possible?.loaded(index, place, to, batch.site[row], event);
  }

  /** Takes any other event, once it has been applied. */
  stepped(batch: EventBatch, row: number): void {
    const { orders, persisters, possible } = this;
    const { durability } = this.ledger;
    const { thread, event, places } = durability;
    const kind = batch.kind[row];
    if (kind === Kind.Acquire) {
      this.possible ??= new PossibleRaces(this.ledger, orders);
      orders.acquire(thread.index, addressAt(batch, row), event);
    } else if (kind === Kind.Release) {
      orders.release(thread.index, addressAt(batch, row), event);
    } else if (possible && (isFlush(kind) || kind === Kind.FlushHint || kind === Kind.Alloc)) {
      places.seek(batch.addr[2 * row], batch.addr[2 * row + 1], 0);
      if (places.mapping && kind === Kind.Alloc) possible.allocated(places.place, batch.size[row]);
      else if (places.mapping)
        possible.flushed(thread.index, places.place, places.place + Math.max(1, batch.size[row]));
    }
    // Only now, since one fence can complete both the store that was read and the reader's own.
    while (persisters.length > 0) {
      const persister = persisters.pop() as number;
      this.seen.persisted(persister, possible !== undefined);
      possible?.persisted(persister);
    }
  }

  stored(piece: number): void {
    this.seen.stored(piece);
    this.possible?.stored(piece);
  }

  overwritten(piece: number): void {
    this.seen.overwritten(piece);
  }

  excused(piece: number): void {
    this.seen.excused(piece);
  }

  durable(piece: number): void {
    const { pieces } = this.ledger.durability;
    this.seen.durable(piece);
    if (!this.ledger.matters(piece)) return;
    const thread = pieces.thread[piece];
    const order = this.orders.of(thread);
    order.persistedAt = Math.max(order.persistedAt, pieces.event[piece]);
    if (this.persisters.at(-1) !== thread) this.persisters.push(thread);
    this.possible?.durable(piece);
  }
}
