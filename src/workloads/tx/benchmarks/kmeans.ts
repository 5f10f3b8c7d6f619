import { ensure, Random } from '../../kit/index.js';
import { addToField, type Step, type Tx } from '../transaction.js';
import type { Benchmark, Client, Loader } from './benchmark.js';

// STAMP's kmeans at low contention. Only the sums of each cluster are transactional; the points are private.

const CLUSTERS = 40;
const DIMENSIONS = 32;
const SOURCES = 16;
/** A cluster is its centre, then how many points it has got in this round, then their sums. */
const CENTRE = 0;
const MEMBERS = DIMENSIONS;
const SUMS = DIMENSIONS + 1;
/** A load, a subtraction, a multiplication and an addition per dimension and centre. */
const NEAREST_INSTRUCTIONS = 4 * DIMENSIONS * CLUSTERS;

type Point = number[];

function pointOf(coordinate: (dimension: number) => number): Point {
  return Array.from({ length: DIMENSIONS }, (_, dimension) => coordinate(dimension));
}

function nearest(centres: Point[], point: Point): number {
  const distances = centres.map((centre) => centre.reduce((sum, at, axis) => sum + (at - point[axis]) ** 2, 0));
  return distances.indexOf(Math.min(...distances));
}

function* readCentres(tx: Tx, clusters: number[]): Step<Point[]> {
  const centres: Point[] = [];
  for (const cluster of clusters) {
    const view = yield* tx.read(cluster);
    centres.push(pointOf((axis) => tx.get(view, CENTRE + axis)));
  }
  return centres;
}

function* addPoint(tx: Tx, sums: number, point: Point): Step {
  const view = yield* tx.write(sums);
  addToField(tx, view, MEMBERS, 1);
  for (let axis = 0; axis < DIMENSIONS; axis++) addToField(tx, view, SUMS + axis, point[axis]);
}

function* moveCentre(tx: Tx, cluster: number): Step {
  const view = yield* tx.write(cluster);
  const members = tx.get(view, MEMBERS);
  if (members === 0) return;
  tx.set(view, MEMBERS, 0);
  for (let axis = 0; axis < DIMENSIONS; axis++) {
    tx.set(view, CENTRE + axis, Math.round(tx.get(view, SUMS + axis) / members));
    tx.set(view, SUMS + axis, 0);
  }
}

/** Goes through the `size` points in rounds, until it has assigned `ops` of them. */
export function kmeans({ heap, random }: Loader, { size }: { size: number }): Benchmark {
  const sources = Array.from({ length: SOURCES }, () => pointOf(() => 1 + random.below(1000)));
  const draw = (from: Random): Point => sources[from.below(SOURCES)].map((at) => at + from.below(200));
  const firstSeed = random.uint32();
  const clusters = Array.from({ length: CLUSTERS }, () => heap.object(SUMS + DIMENSIONS, draw(random)));
  return {
    *work(client: Client, ops: number): Step {
      for (let left = ops; left > 0; left -= size) {
        const centres = yield* client.query('read-centres', (tx) => readCentres(tx, clusters));
        for (let index = client.index; index < Math.min(left, size); index += client.threads) {
          const point = draw(new Random(firstSeed + index));
          const cluster = clusters[nearest(centres, point)];
          client.compute(NEAREST_INSTRUCTIONS);
          yield* client.update('add-point', (tx) => addPoint(tx, cluster, point));
        }
        yield* client.barrier();
        for (let index = client.index; index < CLUSTERS; index += client.threads) {
          yield* client.update('move-centre', (tx) => moveCentre(tx, clusters[index]));
        }
        yield* client.barrier();
      }
    },
    audit: (peek) =>
      clusters.map((cluster) => {
        const [members, sums] = [peek(cluster, MEMBERS), pointOf((axis) => peek(cluster, SUMS + axis))];
        const agree = sums.every((sum) => sum >= members && sum < Math.max(1, 1200 * members));
        ensure(agree, `the sums of a cluster cannot be those of ${members} points`);
        return { centre: pointOf((axis) => peek(cluster, CENTRE + axis)), members, sums };
      }),
  };
}
