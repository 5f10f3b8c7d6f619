import { loadMachine, type Overrides } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';

/** The preset of the server on which both van Renen et al. and Jandow measured. */
export const SERVER = 'tum';

/** The server without what was set from its own figures. Others give up to 2,500 cycles for a line just persisted. */
export function unfittedServer(): Promise<Machine> {
  return loadMachine('optane-100', { 'pm.hotLine.readNs': 833 });
}

/** For experiments that must first overflow the caches: the second and third levels, divided by `factor`. */
export async function withSmallCaches(factor: number, overrides: Overrides = {}): Promise<Machine> {
  const { l2, l3 } = (await loadMachine(SERVER)).caches;
  return loadMachine(SERVER, { 'caches.l2.size': l2.size / factor, 'caches.l3.size': l3.size / factor, ...overrides });
}
