import { describe, expect, it } from 'vitest';
import { figures, storeTable } from '../../src/studies/pmdk/claims/figures.js';
import { lowLevelClaims } from '../../src/studies/pmdk/claims/low-level-claims.js';
import { objectClaims } from '../../src/studies/pmdk/claims/object-claims.js';
import { storeClaims } from '../../src/studies/pmdk/claims/store-claims.js';
import { Results, studyPlans } from '../../src/studies/pmdk/claims/sweeps.js';

// The study itself takes too long for a test, so its cases get made-up rates, to see that the verdicts follow them.
const cases = Object.values(studyPlans())
  .flat()
  .flatMap((plan) => plan.cases);

function resultsWith(rateOf) {
  const prediction = (rate) => ({ callsPerSecond: rate, meanNs: 1e9 / rate, media: { readBytes: 0, writeBytes: 0 } });
  return new Results(
    cases.map(({ settings, calls }) => ({ ...settings, calls, machines: [prediction(rateOf(settings))] })),
  );
}

function idsBy(verdict, rateOf) {
  const results = resultsWith(rateOf);
  const claims = [...lowLevelClaims(results), ...objectClaims(results), ...storeClaims(results)];
  return claims.filter((claim) => claim.verdict === verdict).map(({ id }) => id);
}

function asPublished({ benchmark, size, order, threads, workload, reads }) {
  const risesTo = (peak) => Math.min(1, threads / peak);
  if (benchmark === 'fill') return 18 * risesTo(18);
  if (benchmark === 'mixed') return reads === 0.8 ? 1.5 * risesTo(16) : risesTo(12);
  if (benchmark === 'memcpy') return risesTo(size === 256 ? 5 : 2);
  if (benchmark === 'pmem_memcpy_nodrain') return 2 / 1.3;
  if (benchmark === 'pmemobj_alloc' && size >= 4096) return 4 * risesTo(4);
  if (/^(pthread|pmemobj)_.*lock$/.test(benchmark)) {
    const [kind, overhead] = { x_lock: [1, 1.12], rdlock: [0.96, 1.09], wrlock: [0.77, 1.09] }[benchmark.slice(-6)];
    return benchmark.startsWith('pthread') ? kind * overhead : kind;
  }
  if (benchmark === 'ycsb') return (workload === 'c' ? 3.2 : 1) * (threads === 16 ? 3.3 : 1);
  if (/^pmem_mem.*persist/.test(benchmark)) return size >= 256 ? 2 : 0.9;
  const rates = {
    pmem_persist: size === 64 && order === 'sequential' ? 1.1 : threads,
    pmem_flush: 3.3,
    pmem_msync: 0.01,
    pmem_deep_persist: 0.01,
    pmem2_persist_byte: order === 'random' ? 3 : 5,
    pmemobj_tx_add_range: size > 64 ? 0.55 : 1,
    pmemobj_alloc: 1.2,
    pmemobj_free: 2.4,
    pmemobj_tx_free: 2,
    'drawn-fill': 1.16,
    read: order === 'sequential' ? 1.5 : 1,
  };
  return rates[benchmark] ?? 1;
}

describe('the pmdk study', () => {
  it("matches every claim on the thesis's own figures", () => {
    expect(idsBy('match', asPublished)).toHaveLength(33);
  });

  it('matches only the claims of equality when all calls cost the same', () => {
    expect(idsBy('match', () => 1)).toEqual([
      'random-flat',
      'add-range-flat',
      'allocations-converge',
      'ycsb-b-equals-d',
    ]);
  });

  it('misses those too when they do not hold', () => {
    const missed = idsBy('miss', ({ size, workload }) => (workload === 'b' ? 9 : 1) / (size ?? 1));
    expect(missed).toEqual(expect.arrayContaining(['random-flat', 'add-range-flat', 'ycsb-b-equals-d']));
  });

  it('wants msync slower at every size, and every phase of YCSB to scale as published', () => {
    const butOne = (settings) => {
      const { benchmark, size, workload, threads } = settings;
      const faster = (benchmark === 'pmem_msync' && size === 8192) || (workload === 'a' && threads === 16);
      return faster ? 1.5 * Math.max(1, asPublished(settings)) : asPublished(settings);
    };
    expect([...idsBy('miss', butOne), ...idsBy('trend', butOne)]).toEqual(['msync-slower', 'ycsb-scaling']);
  });

  it('has each point of its figures once', () => {
    const results = resultsWith(() => 1);
    for (const { points } of figures(results)) {
      expect(points.length).toBeGreaterThan(5);
      expect(new Set(points.map(({ series, x }) => `${series} ${x}`)).size).toBe(points.length);
    }
    expect(storeTable(results).rows).toHaveLength(9);
  });
});
