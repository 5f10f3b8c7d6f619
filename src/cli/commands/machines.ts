import { InputError } from '../../support/errors.js';
import { defineCommand } from '../command.js';
import { oneMachineOptions, printOptions } from '../options.js';
import type { Output } from '../print.js';

async function listing(all: boolean): Promise<Output> {
  const { loadMachine } = await import('../../machine/load.js');
  const { presetNames } = await import('../../machine/presets.js');
  const presets = await Promise.all(
    [...presetNames(), ...(all ? presetNames('labs') : [])].map((name) => loadMachine(name)),
  );
  return {
    json: { machines: presets.map(({ name, description, validation }) => ({ name, description, validation })) },
    tables: [
      { columns: ['machine', 'description'], rows: presets.map(({ name, description }) => [name, description]) },
    ],
  };
}

async function details(name: string, assignments: string[]): Promise<Output> {
  const { describeMachine } = await import('../../machine/describe.js');
  const { singleOverrides } = await import('../../machine/load.js');
  const { machine, settings } = describeMachine(name, singleOverrides(assignments));
  const rows = settings.map(({ path, value, origin, from }) => [path, value, origin, from]);
  return {
    json: machine,
    tables: [{ title: `${name}: ${machine.description}`, columns: ['setting', 'value', 'origin', 'set by'], rows }],
    summary: [machine.validation],
  };
}

export default defineCommand({
  usage: 'machines [name]',
  summary: 'List the presets, or show one machine in full',
  examples: [
    ['machines', 'List the presets'],
    ['machines optane-200', 'Show every value, and whether it is sourced, fitted or assumed'],
    ['machines mine.yaml --json', 'Print a machine file that needs no preset'],
  ],
  options: (yargs) =>
    yargs.positional('name', { type: 'string', describe: 'A preset, or a YAML or JSON file' }).options({
      all: { type: 'boolean', describe: "Also list the labs' machines on which the published figures were measured" },
      reference: { type: 'boolean', describe: 'List every setting with its meaning' },
      set: oneMachineOptions.set,
      ...printOptions,
    }),
  async run(args) {
    const { print } = await import('../print.js');
    if (args.set && !args.name)
      throw new InputError('--set needs a machine, as in: machines optane-100 --set pm.dimms=1');
    if (!args.reference)
      return print(args, await (args.name ? details(args.name, args.set ?? []) : listing(args.all ?? false)));
    const settings = (await import('../../machine/reference.js')).settingReference();
    const rows = settings.map(({ path, takes, meaning }) => [path, takes, meaning]);
    await print(args, { json: { settings }, tables: [{ columns: ['setting', 'takes', 'meaning'], rows }] });
  },
});
