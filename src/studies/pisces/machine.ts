import { loadMachine, type Overrides } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';

/** The data is this many times smaller than the paper's, and so is whatever caches it. */
export const SCALE = 8;
export const GHZ = 2.5;
const L3_BYTES = 13.75 * 2 ** 20;

/** Two sockets, filled in turn, each with ten hyper-threaded cores. The paper does not say where its data lay. */
async function twoSockets(preset: string, overrides: Overrides): Promise<Machine> {
  const { caches } = await loadMachine(preset);
  return loadMachine(preset, {
    'cpu.ghz': GHZ,
    'cpu.cores': 10,
    'sockets.count': 2,
    'sockets.pm': 'local',
    'caches.l2.size': caches.l2.size / SCALE,
    'caches.l3.size': L3_BYTES / SCALE,
    ...overrides,
  });
}

/** The paper's server, with an Optane module on each socket. */
export async function piscesServer(overrides: Overrides = {}): Promise<Machine> {
  const { pm } = await loadMachine('optane-100');
  const modules = { 'pm.dimms': 2, 'pm.translation.entries': pm.translation.entries / SCALE };
  return twoSockets('optane-100', { ...modules, ...overrides });
}

/** The emulator of its Figure 9: DRAM, with a delay at each flush. */
export async function piscesEmulator(delayNs: number): Promise<Machine> {
  const { flush } = await loadMachine('dram');
  return twoSockets('dram', { 'flush.latencyNs': flush.latencyNs + delayNs });
}
