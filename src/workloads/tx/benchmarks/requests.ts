import { InputError } from '../../../support/errors.js';
import { LARGEST_KEY, type TxMap } from '../structures/map.js';
import type { Step } from '../transaction.js';
import type { Benchmark, Client, Loader } from './benchmark.js';

export interface Request {
  /** `update` and `insert` both set the key, whether it is there or not. */
  type: 'read' | 'update' | 'insert' | 'remove' | 'scan';
  /** A whole number from 1 to 2^48. */
  key: number;
  /** What to store: a whole number from 1 to 2^53 - 1. The default is a random one. */
  value?: number;
  /** How many entries a scan reads. */
  count?: number;
}

/** A source of requests to a map. Each becomes one transaction. */
export interface Driver {
  /** The keys that are there at the start. Loading them is not traced. */
  keys: Iterable<number>;
  requests(thread: number): Iterable<Request>;
}

/** Making a request, with its random numbers, and dispatching on it. */
const REQUEST_INSTRUCTIONS = 40;

function checked(what: string, value: number | undefined, most: number): number {
  if (value !== undefined && Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw new InputError(`${what} must be a whole number from 1 to ${most}, not ${value}`);
}

export function loadMap({ heap, table }: Loader, keys: readonly number[]): TxMap {
  const map = table(keys.length);
  for (const key of keys) heap.run(map.put(heap, checked('a key', key, LARGEST_KEY), key));
  return map;
}

export function serve(client: Client, map: TxMap, request: Request): Step<unknown> {
  const { type } = request;
  const key = checked('a key', request.key, LARGEST_KEY);
  client.compute(REQUEST_INSTRUCTIONS);
  if (type === 'read') return client.query(type, (tx) => map.get(tx, key));
  if (type === 'remove') return client.update(type, (tx) => map.remove(tx, key));
  if (type === 'scan') {
    const count = checked("a scan's count", request.count, Number.MAX_SAFE_INTEGER);
    const scan = map.scan?.bind(map);
    if (!scan) throw new InputError('a hash map has no order to scan in; choose a tree as the structure');
    return client.query(type, (tx) => scan(tx, key, count));
  }
  if (type !== 'update' && type !== 'insert') throw new InputError(`unknown request type "${type}"`);
  const value = checked('a value', request.value ?? 1 + client.random.uint32(), Number.MAX_SAFE_INTEGER);
  return client.update(type, (tx) => map.put(tx, key, value));
}

export function drivenBenchmark(loader: Loader, driver: Driver): Benchmark {
  const map = loadMap(loader, [...driver.keys]);
  return {
    *work(client: Client): Step {
      for (const request of driver.requests(client.index)) yield* serve(client, map, request);
    },
    audit: (peek) => map.audit(peek),
  };
}
