import { ensure } from '../../kit/index.js';
import { addToField, create, type Peek, type Step, type Tx } from '../transaction.js';
import type { Benchmark, Client, Loader } from './benchmark.js';

// The transactional kernel of STAMP's ssca2: each edge of a graph is added to its target's list of incoming edges.

const DEGREE = 0;
/** Edges that do not fit into the vertex are in a list of [next, source]. */
const OVERFLOW = 1;
const SOURCES = 2;
const SLOTS = 5;
/** Reading the edge, and looking for its reverse among the target's outgoing edges. */
const EDGE_INSTRUCTIONS = 80;

function* addEdge(tx: Tx, target: number, source: number): Step {
  const view = yield* tx.write(target);
  const slot = addToField(tx, view, DEGREE, 1) - 1;
  if (slot < SLOTS) tx.set(view, SOURCES + slot, source);
  else tx.set(view, OVERFLOW, yield* create(tx, [tx.get(view, OVERFLOW), source]));
}

function incoming(peek: Peek, vertex: number): number[] {
  const degree = peek(vertex, DEGREE);
  const sources = Array.from({ length: SLOTS }, (_, slot) => peek(vertex, SOURCES + slot)).filter(Boolean);
  for (let link = peek(vertex, OVERFLOW); link && sources.length <= degree; link = peek(link, 0)) {
    sources.push(peek(link, 1));
  }
  ensure(sources.length === degree, `a vertex of degree ${degree} lists ${sources.length} edges`);
  return sources;
}

/** Adds `ops` random edges among `size` vertices. */
export function ssca2({ heap }: Loader, { size }: { size: number }): Benchmark {
  const vertices = heap.array(size, SOURCES + SLOTS);
  return {
    *work(client: Client): Step {
      while (client.takeTurn()) {
        const [target, source] = [vertices.at(client.random.below(size)), 1 + client.random.below(size)];
        client.compute(EDGE_INSTRUCTIONS);
        yield* client.update('add-edge', (tx) => addEdge(tx, target, source));
      }
    },
    audit: (peek) => Array.from({ length: size }, (_, index) => incoming(peek, vertices.at(index))),
  };
}
