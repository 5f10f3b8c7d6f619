import { loadMachine, type Overrides } from '../../../machine/load.js';
import type { Machine } from '../../../machine/schema.js';

/** The data is this many times smaller than the paper's, and so is whatever caches it. */
export const SCALE = 8;
const CORES_PER_SOCKET = 10;
const THREADS_PER_SOCKET = 20;
const L3_BYTES = 13.75 * 2 ** 20;

/**
 * The paper's server, as this many threads see it: two sockets, filled in turn, each with ten hyper-threaded cores and
 * one Optane module. The model has neither sockets nor hyper-threads, so both enter as averages.
 */
export async function piscesServer(threads: number, overrides: Overrides = {}): Promise<Machine> {
  const { cpu, caches, pm, remote } = await loadMachine('optane-100');
  const first = Math.min(threads, THREADS_PER_SOCKET);
  const second = threads - first;
  const busyCores = Math.min(first, CORES_PER_SOCKET) + Math.min(second, CORES_PER_SOCKET);
  const crossingShare = (2 * first * second) / threads ** 2;
  return loadMachine('optane-100', {
    'cpu.ghz': 2.5,
    'cpu.cores': Math.max(busyCores, CORES_PER_SOCKET),
    'cpu.ipc': (cpu.ipc * busyCores) / threads,
    'cpu.coherenceNs': cpu.coherenceNs + crossingShare * remote.latencyNs,
    'caches.l2.size': caches.l2.size / SCALE,
    'caches.l3.size': ((second > 0 ? 2 : 1) * L3_BYTES) / SCALE,
    'pm.dimms': 2,
    'pm.translation.entries': pm.translation.entries / SCALE,
    ...overrides,
  });
}
