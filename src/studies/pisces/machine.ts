import { loadMachine, type Overrides } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';

/** The data is this many times smaller than the paper's, and so is whatever caches it. */
export const SCALE = 8;
const L3_BYTES = 13.75 * 2 ** 20;

/**
 * The paper's server: two sockets, filled in turn, each with ten hyper-threaded cores and one Optane module. The paper
 * does not say where its data lay, so both modules count as near.
 */
export async function piscesServer(overrides: Overrides = {}): Promise<Machine> {
  const { caches, pm } = await loadMachine('optane-100');
  return loadMachine('optane-100', {
    'cpu.ghz': 2.5,
    'cpu.cores': 10,
    'sockets.count': 2,
    'sockets.pm': 'local',
    'caches.l2.size': caches.l2.size / SCALE,
    'caches.l3.size': L3_BYTES / SCALE,
    'pm.dimms': 2,
    'pm.translation.entries': pm.translation.entries / SCALE,
    ...overrides,
  });
}
