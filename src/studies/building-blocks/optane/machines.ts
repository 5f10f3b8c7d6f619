import { loadMachine, type Overrides } from '../../../machine/load.js';
import type { Machine } from '../../../machine/schema.js';
import { SERVER } from '../../common/server.js';

/** For experiments that must first overflow the caches: the second and third levels, divided by `factor`. */
export async function withSmallCaches(factor: number, overrides: Overrides = {}): Promise<Machine> {
  const { l2, l3 } = (await loadMachine(SERVER)).caches;
  return loadMachine(SERVER, { 'caches.l2.size': l2.size / factor, 'caches.l3.size': l3.size / factor, ...overrides });
}
