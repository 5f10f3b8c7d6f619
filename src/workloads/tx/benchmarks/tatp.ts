import { ensure } from '../../kit/index.js';
import type { TxMap } from '../structures/map.js';
import { create, getField, type Peek, type Step, setField, type Tx } from '../transaction.js';
import { type Benchmark, type Client, type Loader, loadRow } from './benchmark.js';

// The telecom benchmark TATP without its delete transaction, which leaves 18% updates, as in the Pisces paper.

const Subscriber = { words: 7, bits: 0, location: 1 };
const AccessInfo = { words: 2 };
const Facility = { words: 3, active: 0, data: 1 };
const Forwarding = { words: 3, end: 0, number: 1 };
const TYPES = [0, 1, 2, 3];
const START_HOURS = [0, 8, 16];
const INPUT_INSTRUCTIONS = 60;

type Tables = Record<'subscribers' | 'accessInfo' | 'facilities' | 'forwardings', TxMap>;

interface Input {
  subscriber: number;
  /** The key of one of the subscriber's four types of access or facility. */
  typed: number;
  start: number;
  end: number;
  data: number;
}

type Transaction = (tx: Tx, tables: Tables, input: Input) => Step<unknown>;

const typedKey = (subscriber: number, type: number): number => 4 * subscriber + type;
const forwardingKey = (typed: number, start: number): number => 32 * typed + start;

function* readRow(tx: Tx, row: number, words: number): Step<number[]> {
  if (!row) return [];
  const view = yield* tx.read(row);
  return Array.from({ length: words }, (_, field) => tx.get(view, field));
}

function* getSubscriberData(tx: Tx, tables: Tables, { subscriber }: Input): Step<number[]> {
  return yield* readRow(tx, yield* tables.subscribers.get(tx, subscriber), Subscriber.words);
}

function* getAccessData(tx: Tx, tables: Tables, { typed }: Input): Step<number[]> {
  return yield* readRow(tx, yield* tables.accessInfo.get(tx, typed), AccessInfo.words);
}

function* getNewDestination(tx: Tx, tables: Tables, { typed, start, end }: Input): Step<number[]> {
  const facility = yield* tables.facilities.get(tx, typed);
  if (!facility || !(yield* getField(tx, facility, Facility.active))) return [];
  const numbers: number[] = [];
  for (const hour of START_HOURS.filter((earlier) => earlier <= start)) {
    const row = yield* readRow(tx, yield* tables.forwardings.get(tx, forwardingKey(typed, hour)), Forwarding.words);
    if (row[Forwarding.end] > end) numbers.push(row[Forwarding.number]);
  }
  return numbers;
}

function* updateLocation(tx: Tx, tables: Tables, { subscriber, data }: Input): Step {
  yield* setField(tx, yield* tables.subscribers.get(tx, subscriber), Subscriber.location, data);
}

function* updateSubscriberData(tx: Tx, tables: Tables, { subscriber, typed, data }: Input): Step {
  const facility = yield* tables.facilities.get(tx, typed);
  if (!facility) return;
  yield* setField(tx, yield* tables.subscribers.get(tx, subscriber), Subscriber.bits, data & 1);
  yield* setField(tx, facility, Facility.data, data & 255);
}

function* insertCallForwarding(tx: Tx, tables: Tables, { subscriber, typed, start, end, data }: Input): Step {
  const key = forwardingKey(typed, start);
  yield* tables.subscribers.get(tx, subscriber);
  if (!(yield* tables.facilities.get(tx, typed)) || (yield* tables.forwardings.get(tx, key))) return;
  yield* tables.forwardings.put(tx, key, yield* create(tx, [end, data, 0]));
}

const MIX: [percent: number, name: string, kind: 'query' | 'update', Transaction][] = [
  [36, 'get-subscriber-data', 'query', getSubscriberData],
  [36, 'get-access-data', 'query', getAccessData],
  [10, 'get-new-destination', 'query', getNewDestination],
  [14, 'update-location', 'update', updateLocation],
  [2, 'update-subscriber-data', 'update', updateSubscriberData],
  [2, 'insert-call-forwarding', 'update', insertCallForwarding],
];
const BY_PERCENT = MIX.flatMap((entry) => Array<typeof entry>(entry[0]).fill(entry));

function load({ heap, random, table }: Loader, size: number): Tables {
  const tables = {
    subscribers: table(size),
    accessInfo: table(2.5 * size),
    facilities: table(2.5 * size),
    forwardings: table(3.75 * size),
  };
  const some = (all: number[], fewest: number): number[] => random.shuffle([...all]).slice(0, fewest + random.below(4));
  for (let subscriber = 1; subscriber <= size; subscriber++) {
    loadRow(heap, tables.subscribers, subscriber, Subscriber.words, [random.below(2), random.uint32()]);
    for (const type of some(TYPES, 1)) {
      loadRow(heap, tables.accessInfo, typedKey(subscriber, type), AccessInfo.words, [random.uint32()]);
    }
    for (const type of some(TYPES, 1)) {
      const typed = typedKey(subscriber, type);
      loadRow(heap, tables.facilities, typed, Facility.words, [Number(random.fraction() < 0.85)]);
      for (const start of some(START_HOURS, 0)) {
        const row = [start + 1 + random.below(8), random.uint32()];
        loadRow(heap, tables.forwardings, forwardingKey(typed, start), Forwarding.words, row);
      }
    }
  }
  return tables;
}

function audit(peek: Peek, tables: Tables): unknown {
  const rows = (table: TxMap): number[][] => table.audit(peek).map(([key, row]) => [key, peek(row, 0), peek(row, 1)]);
  const [facilities, forwardings] = [rows(tables.facilities), rows(tables.forwardings)];
  const typed = new Set(facilities.map(([key]) => key));
  for (const [key] of forwardings) ensure(typed.has(Math.floor(key / 32)), `call forwarding ${key} has no facility`);
  return { subscribers: rows(tables.subscribers), accessInfo: rows(tables.accessInfo), facilities, forwardings };
}

export function tatp(loader: Loader, { size }: { size: number }): Benchmark {
  const tables = load(loader, size);
  return {
    *work(client: Client): Step {
      const { random } = client;
      while (client.takeTurn()) {
        const [, name, kind, transaction] = BY_PERCENT[random.below(100)];
        const subscriber = 1 + random.below(size);
        const typed = typedKey(subscriber, random.below(4));
        const input = {
          subscriber,
          typed,
          start: 8 * random.below(3),
          end: 1 + random.below(24),
          data: random.uint32(),
        };
        client.compute(INPUT_INSTRUCTIONS);
        yield* client[kind](name, (tx) => transaction(tx, tables, input));
      }
    },
    audit: (peek) => audit(peek, tables),
  };
}
