import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import { openTrace } from '../../src/formats/open.js';
import { loadMachines } from '../../src/machine/load.js';
import { cacheFolder } from '../../src/record/compile.js';
import { requirePackages } from '../../src/studies/pmdk/libraries.js';
import { mergePlans } from '../../src/studies/pmdk/plan.js';
import { PROGRAMS } from '../../src/studies/pmdk/programs.js';
import { recordPlan } from '../../src/studies/pmdk/recordings.js';
import { benchmarkPmdk, runCached } from '../../src/studies/pmdk/run.js';
import { planBenchmarks } from '../../src/studies/pmdk/select.js';
import { lessClock, planClock, planTimed } from '../../src/studies/pmdk/timed.js';
import { traueCounts } from '../../src/studies/pmdk/traue.js';
import { pmscope, scratch } from '../support/harness.js';
import { needsPmdk } from './needs.js';

const at = scratch();
needsPmdk();

describe('recorded calls', () => {
  let results = [];
  const find = (benchmark, size) => results.find((result) => result.benchmark === benchmark && result.size === size);

  it('have the counts that single-stepping gives', async () => {
    const machines = await loadMachines(['optane-100', 'optane-200-eadr']);
    const calls = ['memset', 'pmem_memcpy_persist', 'pmem_msync', 'pmem_flush'];
    results = await benchmarkPmdk(calls, { size: [64, 256], calls: 400, order: 'sequential' }, machines);
    expect(find('pmem_memcpy_persist', 64)).toMatchObject({
      flushes: 1,
      ntstores: 0,
      fences: 1,
      msyncs: 0,
      calls: 400,
    });
    expect(find('pmem_memcpy_persist', 256)).toMatchObject({ flushes: 0, ntstores: 8, fences: 1 });
    expect(find('pmem_flush', 256)).toMatchObject({ flushes: 4, fences: 0 });
    expect(find('pmem_msync', 64)).toMatchObject({ flushes: 0, fences: 0, msyncs: 1 });
  });

  it('write to the media what they must, and no more', () => {
    const written = (benchmark, size) => find(benchmark, size).machines.map(({ media }) => media.writeBytes);
    expect(written('pmem_memcpy_persist', 256)).toEqual([256, 256]);
    expect(written('memset', 256)).toEqual([0, 0]);
    expect(written('pmem_flush', 256)).toEqual([256, 0]);
  });

  it('cost the same alone as after other cases', async () => {
    const [alone] = await benchmarkPmdk(['pmem_flush'], { size: 256, calls: 400, order: 'sequential' });
    expect(alone.machines[0].meanNs / find('pmem_flush', 256).machines[0].meanNs).toBeCloseTo(1, 1);
  });
});

describe('timed calls', () => {
  it('wait for their own miss, as a chase of pointers does, but do not pay for the clock', async () => {
    const machines = await loadMachines(['optane-100']);
    const [{ pm }] = machines;
    const plans = [
      planClock(),
      ...planTimed(['pmem_flush'], { region: '1MiB', calls: 2000 }),
      ...planTimed(['memset'], { region: 64, calls: 2000 }),
    ];
    const results = await runCached('test', mergePlans(plans), machines);
    const [clockNs] = results.map((result) => result.machines[0].meanNs);
    const [miss, hit] = lessClock(results).map((result) => result.machines[0]);
    expect(miss.meanNs / (pm.readNs + pm.media.latencyNs)).toBeCloseTo(1, 0.5);
    expect(hit.meanNs).toBeGreaterThan(0);
    expect(hit.meanNs).toBeLessThan(clockNs / 2);
    expect((hit.meanNs * hit.callsPerSecond) / 1e9).toBeCloseTo(1, 3);
  });

  it('pay for new pages when they allocate, and not when they free what set-up allocated', async () => {
    const machines = await loadMachines(['optane-100'], ['faults.enabled=true']);
    const plans = planTimed(['pmemobj_alloc', 'pmemobj_free'], { size: 2048, calls: 200, order: 'sequential' });
    const [allocating, freeing] = (await runCached('test', plans, machines)).map(({ machines: [one] }) => one);
    expect(allocating.media.writeBytes - freeing.media.writeBytes).toBeGreaterThan(1500);
    expect(allocating.stallNs['page-fault']).toBeGreaterThan(machines[0].faults.trapNs / 2);
    expect(freeing.stallNs['page-fault']).toBeUndefined();
  });
});

describe('allocation', () => {
  it('costs by default what it does in a long run', async () => {
    const parameters = { size: 64, order: 'sequential' };
    const results = await Promise.all(
      [{}, { calls: 8000 }].map((more) => benchmarkPmdk(['pmemobj_free'], { ...parameters, ...more })),
    );
    const [usual, long] = results.map(([{ machines }]) => machines[0].meanNs);
    expect(usual / long).toBeCloseTo(1, 1);
  });
});

describe('cases that are dealt out to workers', () => {
  it('come back in order, and taking turns costs their threads no system call', async () => {
    const size = Array.from({ length: 14 }, (_, lines) => 64 * (lines + 1));
    const plans = planBenchmarks(['pmem_persist'], { size, threads: 2, calls: 4 });
    const results = await runCached('test-shares', plans, await loadMachines(['optane-100']));
    expect(results.map(({ flushes }) => 64 * flushes)).toEqual(size);
    expect(results.filter(({ machines }) => machines[0].stallNs.syscall > 0)).toEqual([]);
  });
});

describe('the stores', () => {
  it('make each change durable in their own way, and only the hash map does so in parallel', () => {
    const parameters = ['store=hashmap,lmdb', 'threads=1,4', 'records=120', 'size=64'].flatMap((one) => ['-p', one]);
    const { results } = pmscope(['pmdk', 'fill', ...parameters, '--json']).json();
    const [map, mapOnFour, lmdb, lmdbOnFour] = results;
    expect(map).toMatchObject({ store: 'hashmap', threads: 1, calls: 120, msyncs: 0 });
    expect(map.flushes).toBeGreaterThan(3);
    expect(lmdb).toMatchObject({ store: 'lmdb', flushes: 0, msyncs: 2 });
    expect(lmdb.machines[0].requests).toMatchObject([{ name: 'insert', calls: 120 }]);
    const speedUp = (four, one) => four.machines[0].callsPerSecond / one.machines[0].callsPerSecond;
    expect(speedUp(mapOnFour, map)).toBeGreaterThan(1.5);
    expect(speedUp(lmdbOnFour, lmdb)).toBeLessThan(1.1);
  });

  it('leave nothing of the hash map outside a transaction or not durable', async () => {
    const plans = [
      ...planBenchmarks(['fill'], { size: 8, records: 400 }),
      ...planBenchmarks(['delete', 'mixed'], { size: 8, records: 20 }),
    ];
    await recordPlan(mergePlans(plans)[0], at('map.arrow'), { annotations: true, values: true, dram: false });
    const { findings } = await check(await openTrace(at('map.arrow')));
    expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  });
});

describe("Traue's benchmarks", () => {
  let first = {};
  const recording = () => {
    const folder = join(cacheFolder(), 'pmdk', 'traue-traue');
    return join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.arrow')),
    );
  };

  it('count the pair as single-stepping does, and a flush for each object changed and each commit', async () => {
    first = await traueCounts();
    expect(first.results[0]).toMatchObject({ benchmark: 'pair', flushes: 2, fences: 5, ntstores: 4 });
    expect(first).toMatchObject({ pair: 2, listHead: 10 * 3, listTail: 10 * 3 + 9 });
    expect(first.glider).toBeGreaterThan(3);
    expect(first.glider).toBeLessThanOrEqual(6);
  });

  it('reuse their recording', async () => {
    const before = statSync(recording()).ino;
    expect(await traueCounts()).toEqual(first);
    expect(statSync(recording()).ino).toBe(before);
  });
});

describe('pmscope pmdk', () => {
  it('keeps a trace that other commands read', () => {
    const run = pmscope(['pmdk', 'pmemlog_append', '-p', 'calls=10', '-o', at('log.arrow'), '--csv']);
    expect(run.stdout.trim().split(/\r?\n/)).toHaveLength(2);
    const { operations } = pmscope(['count', at('log.arrow'), '--json']).json();
    expect(operations.map(({ name }) => name)).toEqual(['pmemlog_append 64 B', 'case']);
  });

  it('refuses one trace for two programs', () => {
    const { status, stderr } = pmscope(['pmdk', 'pair', 'memcpy', '-o', at('two.arrow')]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('cannot share a trace')]);
  });

  it('says how to get pmemkv found, which has no package', async () => {
    const program = { ...PROGRAMS.pmemkv, library: 'libpmemkv-absent' };
    expect(() => requirePackages([program])).toThrow('put the folder of libpmemkv-absent.pc in PKG_CONFIG_PATH');
  });

  it('names the packages to install', () => {
    const env = { ...process.env, PKG_CONFIG_LIBDIR: at(), PKG_CONFIG_PATH: '' };
    const { status, stderr } = pmscope(['reproduce', 'pmdk'], { env });
    expect(status).toBe(2);
    expect(stderr).toMatch(/apt install .*libpmem-dev libpmem2-dev libpmemobj-dev .*liblmdb-dev/);
  });
});
