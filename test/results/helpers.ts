import { pathToFileURL } from 'node:url';
import { replayAndStore } from '../../src/jobs/store-runs.js';
import { loadMachine } from '../../src/machine/load.js';
import { withStore } from '../../src/results/store/store.js';
import { packagePath } from '../../src/support/package.js';
import { writeTrace } from '../../src/trace/arrow/writer.js';
import { traceFromEvents } from '../../src/trace/events.js';

export const site = (line, name = 'insert') =>
  `pmem_persist (pmem.c:9) [libpmem.so.1]\n${name} (/src/app.c:${line}) [app]`;

/**
 * `calls` inserts and as many lookups. `lines` maps a line of insert to how many lines it stores and flushes before
 * its fence; `spike` adds that many flushes to the last insert.
 */
export function program({ calls = 10, lines = { 10: 2, 20: 1 }, spike = 0, name = 'app', info = {} } = {}) {
  const events = [];
  let addr = 0x10000;
  for (let call = 0; call < calls; call++) {
    events.push({ kind: 'begin', label: 'insert' });
    for (const [line, count] of Object.entries(lines)) {
      const extra = call === calls - 1 && line === Object.keys(lines)[0] ? spike : 0;
      for (let flush = 0; flush < count + extra; flush++, addr += 256) {
        events.push({ kind: 'store', addr, value: 1, site: site(line) }, { kind: 'clwb', addr, site: site(line) });
      }
      events.push({ kind: 'sfence', site: site(line) });
    }
    events.push({ kind: 'end' }, { kind: 'begin', label: 'lookup' });
    const load = { kind: 'load', site: site(90, 'lookup') };
    events.push({ ...load, addr: 0x900000 + 4096 * call }, { ...load, addr: 0xa00000, dep: 1 }, { kind: 'end' });
  }
  return traceFromEvents(events, info, name);
}

export async function saved(path, options) {
  await writeTrace(program(options), path);
  return path;
}

export async function storeRuns(db, trace, machines = ['optane-100'], options = {}) {
  const loaded = await Promise.all(machines.map((name) => loadMachine(name)));
  return withStore(db, 'write', (store) => replayAndStore(store, trace, loaded, options));
}

/** All that a database holds, but for when it was stored and under which ids. */
export function contents(db) {
  return withStore(db, 'read', (store) =>
    store
      .list()
      .map(({ id }) => {
        const { id: _id, storedAt: _at, ...whole } = store.get(id);
        return { ...whole, counts: store.trace(whole.traceHash).counts };
      })
      .sort((a, b) => (`${a.trace} ${a.machine.name}` < `${b.trace} ${b.machine.name}` ? -1 : 1)),
  );
}

/** For a script that a child process runs. */
export const built = (path) => JSON.stringify(pathToFileURL(packagePath('dist', path)).href);
