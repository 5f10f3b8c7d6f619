import { loadMachine, type Overrides } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';

/** The clock, caches and channels of the thesis's Core i5-5287U. Its latencies are not known, so they are a server's. */
const CORE_I5 = {
  'cpu.ghz': 2.9,
  'caches.l2.size': '256KiB',
  'caches.l2.ways': 8,
  'caches.l3.size': '3MiB',
  'caches.l3.ways': 12,
  'caches.l3.inclusion': 'inclusive',
  'dram.dimms': 2,
  'pm.dimms': 2,
};

export function laptop(overrides: Overrides = {}): Promise<Machine> {
  return loadMachine('dram', { ...CORE_I5, ...overrides });
}
