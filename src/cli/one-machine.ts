import { loadMachines } from '../machine/load.js';
import type { Machine } from '../machine/schema.js';
import { InputError } from '../support/errors.js';

/** The machine of `--machine` and `--set`, for a command that takes only one. */
export async function oneMachine(args: { machine?: string[]; set?: string[] }): Promise<Machine> {
  const machines = await loadMachines(args.machine, args.set);
  if (machines.length > 1) {
    throw new InputError(`this command takes one machine, but --machine and --set give ${machines.length}`);
  }
  return machines[0];
}
