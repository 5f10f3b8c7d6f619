import type { Step } from '../transaction.js';
import type { Benchmark, Client, Loader } from './benchmark.js';
import { loadMap, type Request, serve } from './requests.js';

export interface MapOptions {
  size: number;
  /** Percent of transactions that insert or remove, and percent of those that remove. */
  updates: number;
  removes: number;
  /** Keys are drawn from a range this many times `size`. */
  spread: number;
}

/** Lookups, inserts and removals of uniformly random keys. */
export function mapBenchmark(loader: Loader, { size, updates, removes, spread }: MapOptions): Benchmark {
  const initial = Array.from({ length: size }, (_, index) => 1 + index * spread + loader.random.below(spread));
  const map = loadMap(loader, loader.random.shuffle(initial));
  return {
    *work(client: Client): Step {
      const { random } = client;
      while (client.takeTurn()) {
        let type: Request['type'] = 'read';
        if (100 * random.fraction() < updates) type = 100 * random.fraction() < removes ? 'remove' : 'insert';
        yield* serve(client, map, { type, key: 1 + random.below(size * spread) });
      }
    },
    audit: (peek) => map.audit(peek),
  };
}
