import { ensure } from '../../kit/index.js';
import type { TxMap } from '../structures/map.js';
import { addToField, create, getField, type Peek, type Step, type Tx } from '../transaction.js';
import { type Benchmark, type Client, type Loader, loadRow } from './benchmark.js';

// STAMP's vacation at low contention: 98% reservations, with up to two queries each over 90% of the rows.

const QUERIES = 2;
const QUERIED_SHARE = 0.9;
const Resource = { words: 4, used: 0, free: 1, total: 2, price: 3 };
const Customer = { words: 1, bookings: 0 };
const Booking = { next: 0, kind: 1, id: 2, price: 3 };
const INPUT_INSTRUCTIONS = 100;

interface Agency {
  /** Cars, flights and rooms. */
  resources: TxMap[];
  customers: TxMap;
}

interface Query {
  kind: number;
  id: number;
  /** For a change to the tables: the new price, or 0 to take 100 off the total. */
  price: number;
}

function book(tx: Tx, resource: number, count: number): void {
  addToField(tx, resource, Resource.used, count);
  addToField(tx, resource, Resource.free, -count);
}

/** Books the dearest free resource of each kind among those queried. */
function* reserve(tx: Tx, { resources, customers }: Agency, customerId: number, queries: Query[]): Step {
  const dearest = new Map<number, Query>();
  for (const { kind, id } of queries) {
    const row = yield* resources[kind].get(tx, id);
    if (!row || !(yield* getField(tx, row, Resource.free))) continue;
    const price = yield* getField(tx, row, Resource.price);
    if (price > (dearest.get(kind)?.price ?? 0)) dearest.set(kind, { kind, id, price });
  }
  for (const { kind, id, price } of dearest.values()) {
    let customer = yield* customers.get(tx, customerId);
    if (!customer) {
      customer = yield* create(tx, [0]);
      yield* customers.put(tx, customerId, customer);
    }
    book(tx, yield* tx.write(yield* resources[kind].get(tx, id)), 1);
    const view = yield* tx.write(customer);
    tx.set(view, Customer.bookings, yield* create(tx, [tx.get(view, Customer.bookings), kind, id, price]));
  }
}

function* deleteCustomer(tx: Tx, { resources, customers }: Agency, customerId: number): Step {
  const customer = yield* customers.remove(tx, customerId);
  if (!customer) return;
  for (let booking = yield* getField(tx, customer, Customer.bookings); booking; ) {
    const view = yield* tx.read(booking);
    const [next, kind, id] = [Booking.next, Booking.kind, Booking.id].map((field) => tx.get(view, field));
    book(tx, yield* tx.write(yield* resources[kind].get(tx, id)), -1);
    yield* tx.free(booking);
    booking = next;
  }
  yield* tx.free(customer);
}

function* updateTables(tx: Tx, { resources }: Agency, queries: Query[]): Step {
  for (const { kind, id, price } of queries) {
    const row = yield* resources[kind].get(tx, id);
    if (!row) {
      if (price) yield* resources[kind].put(tx, id, yield* create(tx, [0, 100, 100, price]));
      continue;
    }
    if (!price && (yield* getField(tx, row, Resource.free)) < 100) continue;
    const view = yield* tx.write(row);
    if (price) tx.set(view, Resource.price, price);
    addToField(tx, view, Resource.free, price ? 100 : -100);
    if (addToField(tx, view, Resource.total, price ? 100 : -100) > 0) continue;
    yield* resources[kind].remove(tx, id);
    yield* tx.free(row);
  }
}

function audit(peek: Peek, agency: Agency): unknown {
  const resources = agency.resources.map(
    (table) => new Map(table.audit(peek).map(([id, row]) => [id, [0, 1, 2, 3].map((field) => peek(row, field))])),
  );
  const booked = new Map<number[] | undefined, number>();
  const customers = agency.customers.audit(peek).map(([id, customer]) => {
    const bookings = [id];
    for (let booking = peek(customer, Customer.bookings); booking; booking = peek(booking, Booking.next)) {
      const resource = resources[peek(booking, Booking.kind)]?.get(peek(booking, Booking.id));
      booked.set(resource, (booked.get(resource) ?? 0) + 1);
      ensure((booked.get(resource) ?? 0) <= (resource?.[Resource.used] ?? 0), `customer ${id} has a false booking`);
      bookings.push(peek(booking, Booking.id), peek(booking, Booking.price));
    }
    return bookings;
  });
  for (const [id, row] of resources.flatMap((table) => [...table])) {
    const [used, free, total] = row;
    ensure(used + free === total && used === (booked.get(row) ?? 0), `the counts of resource ${id} do not add up`);
  }
  return { resources, customers };
}

export function vacation({ heap, random, table }: Loader, { size }: { size: number }): Benchmark {
  const agency = { resources: [table(size), table(size), table(size)], customers: table(size) };
  const ids = Array.from({ length: size }, (_, index) => index + 1);
  for (const resources of agency.resources) {
    for (const id of random.shuffle(ids)) {
      const total = 100 * (1 + random.below(5));
      loadRow(heap, resources, id, Resource.words, [0, total, total, 50 + 10 * random.below(5)]);
    }
  }
  for (const id of random.shuffle(ids)) loadRow(heap, agency.customers, id, Customer.words, []);
  return {
    *work(client: Client): Step {
      const below = (limit: number): number => client.random.below(limit);
      const anyId = (): number => 1 + below(Math.ceil(size * QUERIED_SHARE));
      const query = (): Query => ({ kind: below(3), id: anyId(), price: below(2) * (50 + 10 * below(5)) });
      while (client.takeTurn()) {
        const [percent, customer, queries] = [below(100), anyId(), Array.from({ length: 1 + below(QUERIES) }, query)];
        client.compute(INPUT_INSTRUCTIONS);
        if (percent < 98) yield* client.update('reserve', (tx) => reserve(tx, agency, customer, queries));
        else if (percent === 98) yield* client.update('delete-customer', (tx) => deleteCustomer(tx, agency, customer));
        else yield* client.update('update-tables', (tx) => updateTables(tx, agency, queries));
      }
    },
    audit: (peek) => audit(peek, agency),
  };
}
