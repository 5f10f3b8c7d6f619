import { countAndReplay } from '../../src/analysis/count/with-replay.js';
import { loadMachines } from '../../src/machine/load.js';
import { MODEL_VERSION } from '../../src/replay/run.js';
import { Random } from '../../src/support/random.js';
import { EventBatch } from '../../src/trace/batch.js';
import { Kind } from '../../src/trace/kinds.js';
import { producedTrace, traceInfo } from '../../src/trace/trace.js';

/** A streamed trace with more threads, operations, sites and stacks than a report shows, all with long names. */
export function wideTrace(events, stacks = 1500) {
  return producedTrace('wide', traceInfo('synthetic', { events }), `wide ${events} ${stacks}`, function* (trace) {
    const random = new Random(7);
    const name = (prefix, number) => `${prefix}_${number}_${'std::basic_string<char>'.repeat(6)}`;
    const frame = (limit) => `${name('frame', random.below(limit))} (source.cc:${random.below(900)}) [app]`;
    const sites = Array.from({ length: stacks }, () =>
      trace.sites.intern(Array.from({ length: 30 }, (_, depth) => frame(depth < 6 ? 300 : 2)).join('\n')),
    );
    const labels = Array.from({ length: 150 }, (_, number) => trace.labels.intern(name('operation', number)));
    const kinds = [Kind.Begin, Kind.Load, Kind.Store, Kind.NtStore, Kind.Clwb, Kind.Clflush, Kind.Sfence, Kind.End];
    const batch = new EventBatch();
    for (let made = 0; made < events; made += kinds.length) {
      const [thread, address] = [random.below(48), 64 * random.below(1 << 18)];
      for (const kind of kinds) {
        const row = batch.pushAt(thread, kind, address, 8);
        batch.site[row] = sites[random.below(stacks)];
        batch.gap[row] = random.below(200);
        batch.label[row] = kind === Kind.Begin ? labels[random.below(labels.length)] : 0;
      }
      if (!batch.full) continue;
      yield batch;
      batch.clear();
    }
    if (batch.length > 0) yield batch;
  });
}

/** A store that holds one wide run many times over, as a sweep of `traces` workloads by `machines` settings. */
export async function wideStore(traces, machines) {
  const trace = wideTrace(24_000, 600);
  const [machine] = await loadMachines();
  const { counts, runs } = await countAndReplay(trace, [machine]);
  const summaries = Array.from({ length: traces * machines }, (_, index) => {
    const [size, dimms] = [Math.floor(index / machines) + 1, (index % machines) + 1];
    const names = { trace: `wide[size=${size}]`, traceHash: `hash${size}`, machine: `optane-100[pm.dimms=${dimms}]` };
    return {
      id: index + 1,
      ...names,
      parameters: { size },
      settings: { 'pm.dimms': dimms },
      events: 1e8,
      modelVersion: index === 0 ? 0 : MODEL_VERSION,
    };
  });
  const get = (id) => ({
    ...summaries[id - 1],
    machine: { ...machine, name: summaries[id - 1].machine },
    run: runs[0],
  });
  return { summaries, store: { get, trace: (hash) => ({ hash, name: 'wide', info: trace.info, counts }) } };
}
