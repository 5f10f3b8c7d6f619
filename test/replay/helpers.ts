import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { traceFromEvents } from '../../src/trace/events.js';

export const load = (addr, more = {}) => ({ kind: 'load', addr, ...more });
export const store = (addr, more = {}) => ({ kind: 'store', addr, ...more });
export const ntLine = (addr, more = {}) => ({ kind: 'ntstore', addr, size: 64, ...more });
export const clwb = (addr, more = {}) => ({ kind: 'clwb', addr, ...more });
export const sfence = (more = {}) => ({ kind: 'sfence', ...more });
export const persist = (addr, more = {}) => [store(addr, more), clwb(addr, more), sfence(more)];
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).flat();
export const operation = (label, events, more = {}) => [
  { kind: 'begin', label, ...more },
  ...events,
  { kind: 'end', ...more },
];

/** The index-th of many 4 KiB-aligned addresses, in no order that a prefetcher or buffer could use. */
export const scattered = (index) => ((index * 40_503) % 262_144) * 4096;

export async function run(events, settings = {}, machine = 'optane-100', options = {}) {
  return replay(traceFromEvents(events, options.info), await loadMachine(machine, settings), options);
}

export async function timeOf(...args) {
  return (await run(...args)).timeNs;
}
