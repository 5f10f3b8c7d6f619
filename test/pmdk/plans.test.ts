import { describe, expect, it } from 'vitest';
import { parseValueLists } from '../../src/studies/pmdk/parameters.js';
import { planBenchmarks } from '../../src/studies/pmdk/select.js';
import { InputError } from '../../src/support/errors.js';

const plan = (names, ...assignments) => planBenchmarks(names, parseValueLists(assignments));
const caseNames = (plans) => plans.flatMap(({ cases }) => cases.map(({ name }) => name));

/** The last `count` requests of a plan, as examples/pmdk/requests.c reads them. */
function lastRequests([{ requests }], count) {
  return Array.from({ length: count }, (_, index) => {
    const at = requests.length - 16 * (count - index);
    return { key: Number(requests.readBigUInt64LE(at)), type: requests[at + 12] };
  });
}

describe('choosing cases', () => {
  it('takes globs and every combination, with one plan for each program', () => {
    const plans = plan(['memcpy+*', 'pthread_mutex_lock'], 'size=8, 4KiB', 'threads=2');
    expect(plans).toHaveLength(2);
    expect(caseNames(plans)).toEqual([
      'memcpy+flush 8 B random 2 threads',
      'memcpy+flush 4096 B random 2 threads',
      'memcpy+persist 8 B random 2 threads',
      'memcpy+persist 4096 B random 2 threads',
      'pthread_mutex_lock 2 threads',
    ]);
  });

  it('measures the load once, and loads again after a workload that inserts', () => {
    const [{ args, cases }] = plan(['ycsb'], 'workload=A,d,c');
    expect(cases.map(({ settings }) => settings.workload)).toEqual(['load', 'a', 'd', 'c']);
    expect(args.map((step) => step.split(':')[0]).join(' ')).toBe('create run run run create run run');
  });

  it.each([
    [['pmem_persit'], [], 'did you mean "pmem_persist"'],
    [[''], [], 'there is no benchmark ""'],
    [['pmem_persist'], ['sise=8'], 'did you mean "size"'],
    [['pair'], ['size=8'], 'pair has no parameter "size"'],
    [['pmem_persist'], ['size=0'], 'size'],
    [['pmem_persist'], ['size='], 'expected a size'],
    [['pmem_persist'], ['size=1,024'], 'a comma separates values'],
    [['pmem_persist'], ['threads=65'], 'threads'],
    [['pmem_persist'], ['order=rand'], 'did you mean "random"'],
    [['pmem_persist'], ['size=4KiB', 'region=1KiB'], 'cannot hold a chunk'],
    [['read'], ['misses=0,1'], 'a comma separates values'],
    [['read'], ['misses=10'], 'misses'],
    [['ycsb'], ['workload=e'], 'add -p store=lmdb'],
    [['ycsb'], ['workload=absent.properties'], 'nor a file'],
  ])('refuses %j with %j', (names, assignments, message) => {
    expect(() => plan(names, ...assignments)).toThrow(InputError);
    expect(() => plan(names, ...assignments)).toThrow(message);
  });
});

describe('requests', () => {
  it('miss at exactly the set rate, all through the run', () => {
    const plans = plan(['read'], 'misses=0.25', 'records=100', 'operations=2000');
    const loaded = new Set(lastRequests(plans, 2100).flatMap(({ key }, index) => (index < 100 ? key : [])));
    const missed = lastRequests(plans, 2000).map(({ key }) => !loaded.has(key));
    expect(missed.filter(Boolean)).toHaveLength(500);
    expect(Math.abs(missed.slice(0, 1000).filter(Boolean).length - 250)).toBeLessThan(40);
  });

  it('mix reads and updates exactly', () => {
    const types = lastRequests(plan(['mixed'], 'reads=0.8'), 1000).map(({ type }) => type);
    expect([0, 1].map((type) => types.filter((one) => one === type).length)).toEqual([800, 200]);
  });

  it('fill in random order with the same keys, each once', () => {
    const keys = (order) => lastRequests(plan(['fill'], `order=${order}`), 1000).map(({ key }) => key);
    expect(keys('random')).not.toEqual(keys('sequential'));
    expect(keys('random').sort((a, b) => a - b)).toEqual(keys('sequential'));
    expect(new Set(keys('random')).size).toBe(1000);
  });
});
