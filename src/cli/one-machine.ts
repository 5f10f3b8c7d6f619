import { loadMachines } from '../machine/load.js';
import type { Machine } from '../machine/schema.js';
import { InputError } from '../support/errors.js';
import { settingsOf } from './options.js';

/** The machine of `--machine`, `--set` and `--place`, for a command that takes only one. */
export async function oneMachine(args: { machine?: string[]; set?: string[]; place?: string[] }): Promise<Machine> {
  const machines = await loadMachines(args.machine, settingsOf(args));
  if (machines.length > 1) {
    throw new InputError(`this command takes one machine, but --machine and --set give ${machines.length}`);
  }
  return machines[0];
}
