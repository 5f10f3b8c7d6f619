import type { Workload } from '../../workloads/kit/index.js';
import { defineCommand } from '../command.js';
import { printOptions } from '../options.js';

function describe({ name, description, params }: Workload): object {
  const listed = Object.entries(params).map(([key, { parse: _, ...param }]) => ({ name: key, ...param }));
  return { name, description, params: listed };
}

export default defineCommand({
  usage: 'workloads [workload]',
  summary: 'List the built-in workloads, or show the parameters of one',
  examples: [
    ['workloads', 'List them'],
    ['workloads log', 'Show what -p can set'],
  ],
  options: (yargs) =>
    yargs.positional('workload', { type: 'string', describe: 'A name, or your own module' }).options(printOptions),
  async run(args) {
    const { listWorkloads, loadWorkload } = await import('../../workloads/load.js');
    const { print } = await import('../print.js');
    if (args.workload === undefined) {
      const workloads = await listWorkloads();
      const rows = workloads.map(({ name, description }) => [name, description]);
      const tables = [{ columns: ['workload', 'description'], rows }];
      return print(args, { json: { workloads: workloads.map(describe) }, tables });
    }
    const workload = await loadWorkload(args.workload);
    const rows = Object.entries(workload.params).map(([name, param]) => [
      name,
      String(param.default),
      param.description,
      param.accepts,
    ]);
    const title = `${workload.name}: ${workload.description}`;
    const tables = [{ title, columns: ['parameter', 'default', 'meaning', 'accepts'], rows }];
    return print(args, { json: describe(workload), tables });
  },
});
