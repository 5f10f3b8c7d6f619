import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { Heap } from '../../src/workloads/kit/heap.js';
import { Barrier, BlockPool, Lock, param, Signal, traceWorkload } from '../../src/workloads/kit/index.js';
import { resolveParams } from '../../src/workloads/kit/params.js';
import { allEvents } from '../support/harness.js';
import { runWhole, threadEvents, workloadOf } from './helpers.js';

const once = (body, parts) =>
  workloadOf({
    *run(t, state, params) {
      body(t, state, params);
      yield;
    },
    ...parts,
  });

describe('the heap', () => {
  test('agrees with a flat buffer, and with the stores in the trace', async () => {
    const at = fc.nat(900);
    const step = fc.oneof(
      fc.tuple(fc.constantFrom('store', 'ntstore', 'exchange'), at, fc.maxSafeNat()),
      fc.tuple(fc.constantFrom('write', 'ntwrite'), at, fc.uint8Array({ maxLength: 300, size: 'max' })),
      fc.tuple(fc.constant('copy'), at, fc.nat(300)),
    );
    const property = fc.asyncProperty(fc.array(step, { minLength: 1 }), async (steps) => {
      const flat = Buffer.alloc(4096);
      const workload = once((t, base) => {
        for (const [method, offset, value] of steps) {
          if (method === 'copy') {
            t.copy(base + 2000 + offset, base + offset, value);
            flat.copy(flat, 2000 + offset, offset, offset + value);
            continue;
          }
          t[method](base + offset, value);
          if (typeof value !== 'number') flat.set(value, offset);
          else flat.writeBigUInt64LE(BigInt(t.load(base + offset) === value ? value : 0), offset);
        }
      });
      const trace = traceWorkload(workload);
      const events = await allEvents(trace);
      const { heap, state: base } = trace.execution();
      const replayed = Buffer.alloc(4096);
      for (const { kind, addr, size, value } of events) {
        if (!['store', 'ntstore', 'rmw'].includes(kind)) continue;
        const bytes = typeof value === 'bigint' ? new Uint8Array(BigUint64Array.of(value).buffer, 0, size) : value;
        replayed.set(bytes, Number(addr) - base);
      }
      expect(flat.equals(heap.read(base, 4096))).toBe(true);
      expect(flat.equals(replayed)).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('takes memory only where it is written, and keeps addresses above 32 bits', () => {
    const heap = new Heap();
    const { base } = heap.addRegion('pm', 'large', 2 ** 35);
    for (let gib = 0; gib < 32; gib++) heap.poke(base + gib * 2 ** 30, gib + 1);
    heap.addRegion('dram', 'later', 64);
    expect([0, 4, 31].map((gib) => heap.peek(base + gib * 2 ** 30))).toEqual([1, 5, 32]);
    expect(heap.bytes.length).toBeLessThan(2 ** 15);
  });

  test('a pool reuses freed blocks, and its sweep frees only those out of reach', async () => {
    const seen = {};
    const body = (t, pool) => {
      const [first, second, third] = [pool.alloc(t), pool.alloc(t), pool.alloc(t)];
      pool.free(t, second);
      seen.reused = pool.alloc(t) === second;
      expect(() => pool.alloc(t)).toThrow('all 3 blocks');
      pool.sweep(t, new Set([third]));
      seen.used = [first, second, third].map((block) => pool.inUse(t, block));
    };
    await threadEvents(once(body, { setup: ({ pm }) => new BlockPool(pm('pool', BlockPool.bytesFor(3, 64)), 3, 64) }));
    expect(seen).toEqual({ reused: true, used: [false, false, true] });
  });
});

describe('events', () => {
  test('carry gaps, dependences and the chosen flush, one for each line', async () => {
    const workload = once((t, base) => {
      t.compute(7);
      t.load(base);
      t.touch(base + 60, 8, 1);
      t.persist(base + 60, 8);
      t.compute(5);
    });
    const events = await threadEvents(workload, { flush: 'clflushopt' });
    expect(events.map(({ kind, gap, dep }) => `${kind} ${gap} ${dep}`)).toEqual([
      'load 7 0',
      'load 0 1',
      'load 0 2',
      'clflushopt 0 0',
      'clflushopt 0 0',
      'sfence 0 0',
      'compute 5 0',
    ]);
  });

  test('setup is the initial image of PM, and makes no other events', async () => {
    const setup = ({ t, pm, dram }) => {
      t.store(pm('kept', 4096).base + 512, 42);
      t.store(dram('lost', 64).base, 7);
    };
    const trace = traceWorkload(once(() => {}, { setup }));
    const events = await allEvents(trace);
    expect(events.map(({ kind, label }) => `${kind} ${label}`)).toEqual([
      'region pm:kept',
      'region dram:lost',
      'image ',
    ]);
    expect([events[2].addr - events[0].addr, events[2].value[0], trace.info.threads]).toEqual([512n, 42, 1]);
  });

  test('sites are source lines in a short run, and steps in a long one', async () => {
    const workload = workloadOf({
      params: { ops: param.whole(1, '') },
      *run(t, base, { ops }) {
        t.begin('put');
        t.step('publish');
        for (let op = 0; op < ops; op++) yield t.store(base, op);
        t.end();
      },
    });
    const firstStore = async (ops) => {
      const trace = traceWorkload(workload, { ops }, { sites: 'auto' });
      for await (const batch of trace.batches()) return trace.sites.get(batch.site[2]);
    };
    expect(await firstStore(1)).toMatch(/^run \(kit\.test\.ts:\d+\)/);
    expect(await firstStore(60_000)).toBe('publish');
  });

  test('stream: a run advances only as its batches are read', async () => {
    let stores = 0;
    const endless = workloadOf({
      *run(t, base) {
        for (;;) yield t.store(base, stores++);
      },
    });
    const buffers = new Set();
    let read = 0;
    for await (const batch of traceWorkload(endless).batches()) {
      buffers.add(batch);
      read += batch.length;
      if (read > 1e6) break;
    }
    expect(stores - read).toBeLessThan(10);
    expect(buffers.size).toBeLessThan(8);
  });

  test.each([
    ['a wild pointer', (t) => t.load(0), 'no region holds the address 0x0'],
    ['an overrun', (t, base) => t.store(base + 4096, 1), 'no region holds'],
    ['a negative word', (t, base) => t.store(base, -1), 'not -1'],
    ['a fraction of an address', (t, base) => t.store(base + 0.5, 1), 'is not an address'],
    ['a missing address', (t) => t.load(undefined), 'address undefined'],
    ['a missing size', (t, base) => t.flush(base, Number.NaN), 'NaN is not a size'],
    ['an end too many', (t) => t.end(), 'no operation open'],
  ])('%s is an error that names the line', async (_, body, message) => {
    const failure = await threadEvents(once(body)).catch((error) => error);
    expect(failure.name).toBe('InputError');
    expect(failure.message).toMatch(/^test failed at kit\.test\.ts:\d+/);
    expect(failure.message).toContain(message);
  });

  test('recovery that loops is stopped', async () => {
    const recover = (t, base) => {
      for (;;) t.load(base);
    };
    const { run } = await runWhole(traceWorkload(once(() => {}, { recover })));
    expect(() => run.recover()).toThrow('loop for ever');
  });
});

describe('threads', () => {
  const counter = workloadOf({
    params: { locked: param.flag(true, '') },
    threads: () => 4,
    setup: ({ pm, dram }) => ({ word: pm('data', 64).base, lock: new Lock(dram('lock', 64).base) }),
    *run(t, { word, lock }, { locked }) {
      for (let op = 0; op < 20; op++) {
        if (locked) yield* lock.lock(t);
        const value = t.load(word);
        t.compute(6000);
        yield;
        t.store(word, value + 1);
        if (locked) lock.unlock(t);
        yield;
      }
    },
  });

  async function countWith(params) {
    const trace = traceWorkload(counter, params);
    const { timeNs } = await replay(trace, await loadMachine());
    const { heap, state } = trace.execution();
    return { total: heap.peek(state.word), timeNs };
  }

  test.each(['timed', 'random'])('a lock excludes under the %s schedule, and replay waits for it', async (schedule) => {
    const [locked, racing] = [await countWith({ schedule }), await countWith({ schedule, locked: false })];
    expect(locked.total).toBe(80);
    expect(racing.total).toBeLessThan(80);
    expect(locked.timeNs).toBeGreaterThan(3 * racing.timeNs);
  });

  test('the seed alone decides the interleaving', async () => {
    const hashOf = (seed) => traceWorkload(counter, { seed, schedule: 'random' }).hash();
    expect(await hashOf(1)).toBe(await hashOf(1));
    expect(await hashOf(1)).not.toBe(await hashOf(2));
  });

  test('a signal and a barrier make every thread wait for the slow one', async () => {
    const workload = workloadOf({
      threads: () => 3,
      setup({ dram }) {
        const { base } = dram('shared', 256);
        return { signal: new Signal(base), barrier: new Barrier(base + 64, 3), ready: false };
      },
      *run(t, state) {
        if (t.id === 0) {
          yield t.compute(60_000);
          state.ready = true;
          state.signal.notify(t);
        }
        if (t.id === 1) yield* state.signal.wait(t, () => state.ready);
        if (t.id === 1) t.compute(60_000);
        yield* state.barrier.wait(t);
      },
    });
    const { threads } = await replay(traceWorkload(workload), await loadMachine());
    for (const { timeNs } of threads) expect(timeNs).toBeGreaterThan(2 * threads[0].stallNs.compute - 10);
  });

  test.each([
    ['deadlock', (t) => t.until(() => false)],
    [
      'write `yield*`',
      function* (t) {
        yield t.until(() => true);
      },
    ],
    ['must be a generator', () => {}],
  ])('%s is reported', async (message, run) => {
    await expect(threadEvents(workloadOf({ run }))).rejects.toThrow(message);
  });
});

describe('parameters', () => {
  const specs = {
    ops: param.whole(1, '', { max: 1e6 }),
    size: param.bytes(1, ''),
    pad: param.flag(false, ''),
    at: param.choice('head', '', ['head', 'tail']),
  };

  test('are read as people type them', () => {
    const given = { ops: ' 1e3', size: '1.5 kib', pad: 'Yes', at: 'TAIL' };
    expect(resolveParams('w', specs, given)).toEqual({ ops: 1000, size: 1536, pad: true, at: 'tail' });
  });

  test('sizes have the units that a machine has', () => {
    for (const size of ['4k', '4kB', '4 KiB', '4096B']) expect(resolveParams('w', specs, { size }).size).toBe(4096);
  });

  test.each([
    [{ opps: 1 }, 'did you mean "ops"'],
    [{ constructor: 1 }, 'no parameter'],
    [{ at: 'tial' }, 'did you mean "tail"'],
    ...['', '1.5', '-1', '1,000', '0x10', '2e6', '10k'].map((ops) => [{ ops }, 'a whole number from 0 to 1000000']),
    [{ size: '1 kilo' }, 'KiB'],
    [{ pad: 'maybe' }, 'true or false'],
  ])('%j is refused', (given, message) => {
    expect(() => resolveParams('w', specs, given)).toThrow(message);
  });
});
