import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../src/support/random.js';
import { ycsbSettings } from '../../src/workloads/ycsb/core.js';
import { ycsbHash } from '../../src/workloads/ycsb/hash.js';
import { ycsbLoad, ycsbRun } from '../../src/workloads/ycsb/requests.js';
import { zipf } from '../../src/workloads/ycsb/zipf.js';

const DRAWS = 60_000;
const range = (count) => Array.from({ length: count }, (_, index) => index);
const sum = (numbers) => numbers.reduce((all, one) => all + one, 0);
const zipfWeights = (count, exponent = 0.99) => range(count).map((rank) => 1 / (rank + 1) ** exponent);

/** Pearson's chi-squared against the weights, in standard deviations from what chance gives. */
function misfit(samples, weights) {
  const seen = weights.map(() => 0);
  for (const sample of samples) seen[sample]++;
  expect(sum(seen)).toBe(samples.length);
  expect(seen).toHaveLength(weights.length);
  const expected = weights.map((weight) => (weight / sum(weights)) * samples.length);
  const chiSquared = sum(seen.map((count, index) => (count - expected[index]) ** 2 / expected[index]));
  return (chiSquared - (weights.length - 1)) / Math.sqrt(2 * (weights.length - 1));
}

function fnv(number) {
  let hash = 14695981039346656037n;
  for (let shift = 0n; shift < 64n; shift += 8n) {
    hash = BigInt.asIntN(64, (hash ^ ((BigInt(number) >> shift) & 255n)) * 1099511628211n);
  }
  return hash < 0n ? -hash : hash;
}

const run = (workload, overrides, threads = 1) => [
  ...ycsbRun(ycsbSettings(workload, { operationcount: DRAWS, ...overrides }), threads, 7),
];
const records = (overrides) => run('c', overrides).map(({ record }) => record);

describe('zipf', () => {
  it.each([2, 3, 50, 1000])('draws rank r of %i in proportion to r^-0.99', (count) => {
    const random = new Random(count);
    const samples = range(DRAWS).map(() => zipf(random, count));
    expect(misfit(samples, zipfWeights(count))).toBeLessThan(4);
    expect(misfit(samples, zipfWeights(count, 0.9))).toBeGreaterThan(4);
  });

  it('has the right weight in every decade of ten thousand million ranks', () => {
    const random = new Random(1);
    const decades = range(DRAWS).map(() => String(zipf(random, 1e10) + 1).length - 1);
    const exact = (decade) => sum(zipfWeights(10 ** (decade + 1) - 1).slice(10 ** decade - 1));
    const integral = (decade) => 100 * (10 ** ((decade + 1) / 100) - 10 ** (decade / 100));
    const weights = range(10).map((decade) => (decade < 4 ? exact(decade) : integral(decade)));
    // The constant that YCSB has for this sum.
    expect(sum(weights)).toBeCloseTo(26.469028, 3);
    expect(misfit(decades, weights)).toBeLessThan(4);
  });
});

describe('the hash', () => {
  it("gives the first keys of YCSB's own table", () => {
    expect([0, 1].map(ycsbHash)).toEqual([6284781860667377211n, 8517097267634966620n]);
  });

  it('is FNV-1a', () => {
    fc.assert(
      fc.property(fc.maxSafeNat(), (number) => ycsbHash(number) === fnv(number)),
      { seed: 1 },
    );
  });
});

describe('request distributions', () => {
  it('zipfian scatters the ranks over the records by their hash', () => {
    const head = 50_000;
    const weights = range(101).fill((26.469028 - sum(zipfWeights(head))) / 101);
    for (const [rank, weight] of zipfWeights(head).entries()) weights[Number(fnv(rank) % 101n)] += weight;
    const samples = records({ recordcount: 100 });
    expect(misfit(samples, weights.slice(0, 100))).toBeLessThan(4);
    expect(misfit(samples, range(100).fill(1))).toBeGreaterThan(100);
  });

  it('latest is Zipf by age', () => {
    const ages = records({ recordcount: 200, requestdistribution: 'latest' }).map((record) => 199 - record);
    expect(misfit(ages, zipfWeights(200))).toBeLessThan(4);
  });

  it('latest follows the inserts', () => {
    let [present, newest, expected] = [1000, 0, 0];
    let zeta = sum(zipfWeights(present));
    for (const { type, record } of run('d')) {
      if (type === 'insert') {
        zeta += 1 / (++present) ** 0.99;
      } else {
        expected += 1 / zeta;
        if (record === present - 1) newest++;
      }
    }
    expect(Math.abs(newest - expected)).toBeLessThan(4 * Math.sqrt(expected));
  });

  it('uniform, hotspot, sequential and exponential follow their definitions', () => {
    const of = (requestdistribution, more) => records({ recordcount: 100, requestdistribution, ...more });
    expect(misfit(of('uniform'), range(100).fill(1))).toBeLessThan(4);
    const hotspot = range(100).map((record) => (record < 20 ? 0.8 / 20 : 0.2 / 80));
    expect(misfit(of('hotspot'), hotspot)).toBeLessThan(4);
    expect(of('sequential').slice(98, 102)).toEqual([98, 99, 0, 1]);
    // Nine requests in ten go to the newest half, so the chance falls tenfold every 50 records.
    const falling = range(100).map((record) => 10 ** (record / 50));
    expect(misfit(of('exponential', { 'exponential.percentile': 90, 'exponential.frac': 0.5 }), falling)).toBeLessThan(
      4,
    );
  });
});

describe('the core workloads', () => {
  it.each([
    ['a', { read: 50, update: 50 }],
    ['B', { read: 95, update: 5 }],
    ['d', { read: 95, insert: 5 }],
    ['e', { scan: 95, insert: 5 }],
    ['f', { read: 50, 'read-modify-write': 50 }],
  ])('%s has its mix', (workload, mix) => {
    const types = run(workload, { operationcount: 20_000 }).map(({ type }) => Object.keys(mix).indexOf(type));
    expect(misfit(types, Object.values(mix))).toBeLessThan(6);
  });

  it('C only reads, and E scans 1 to 100 entries evenly', () => {
    expect(new Set(run('c', { operationcount: 1000 }).map(({ type }) => type))).toEqual(new Set(['read']));
    const lengths = run('e', { operationcount: 20_000 }).flatMap(({ type, size }) => (type === 'scan' ? size - 1 : []));
    expect(misfit(lengths, range(100).fill(1))).toBeLessThan(4);
  });

  it('a record is the sum of its fields', () => {
    const sizes = (more) => [...ycsbLoad(ycsbSettings('a', { recordcount: 9000, ...more }), 1)].map(({ size }) => size);
    expect(new Set(sizes({}))).toEqual(new Set([1000]));
    const dice = sizes({ fieldcount: 2, fieldlength: 3, fieldlengthdistribution: 'uniform' }).map((size) => size - 2);
    expect(misfit(dice, [1, 2, 3, 2, 1])).toBeLessThan(4);
  });

  it('asks only for keys from earlier rounds, and inserts only new ones', () => {
    const distribution = fc.constantFrom('uniform', 'zipfian', 'latest', 'hotspot', 'sequential', 'exponential');
    const property = (requestdistribution, recordcount, threads, seed) => {
      const settings = ycsbSettings('e', {
        requestdistribution,
        recordcount,
        operationcount: 200,
        insertproportion: 1,
      });
      const roundOf = new Map([...ycsbLoad(settings, seed)].map(({ key }) => [key, -1]));
      expect(roundOf.size).toBe(recordcount);
      for (const [index, { type, key }] of [...ycsbRun(settings, threads, seed)].entries()) {
        const round = Math.floor(index / threads);
        expect(type === 'insert' ? !roundOf.has(key) : roundOf.get(key) < round).toBe(true);
        if (type === 'insert') roundOf.set(key, round);
      }
    };
    const upTo = (max) => fc.integer({ min: 1, max });
    fc.assert(fc.property(distribution, upTo(50), upTo(16), fc.integer(), property), { seed: 2, numRuns: 60 });
  });
});
