import { InputError } from '../../support/errors.js';
import { defineCommand } from '../command.js';
import { list, machineOptions, outputOption, printOptions, text } from '../options.js';

export default defineCommand({
  usage: 'pmdk [benchmarks..]',
  summary: 'Record benchmarks of the real PMDK, and predict what its calls cost',
  examples: [
    ['pmdk', 'List the benchmarks and their parameters'],
    ["pmdk 'pmem_memcpy*' -p size=64,256,4KiB -m optane-100 -m cxl", 'Compare calls, sizes and machines'],
    ['pmdk ycsb -p workload=workloads/workloada -p store=hashmap,lmdb', 'Run a YCSB property file on both stores'],
    ['pmdk pmemobj_tx_alloc -p threads=4 -o alloc.arrow', 'Keep the trace'],
    ['pmdk --costs-page costs.md', 'Write a page of what every call costs'],
  ],
  options: (yargs) =>
    yargs.positional('benchmarks', { type: 'string', array: true, describe: 'Names or globs' }).options({
      param: { ...list('A parameter: KEY=VALUE, or KEY=V1,V2 to try each'), alias: 'p' },
      ...machineOptions,
      output: outputOption('Keep the trace in this file'),
      'costs-page': { ...text('Write a Markdown page of what every call costs'), conflicts: ['json', 'csv', 'output'] },
      ...printOptions,
    }),
  async run(args) {
    const { benchmarks = [], param = [], machine = [], set = [], output, costsPage } = args;
    const { loadMachines } = await import('../../machine/load.js');
    const { refuseOverwriting, writeWhole } = await import('../../support/output-file.js');
    const { benchmarkList, pmdkOutput } = await import('../pmdk-tables.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    if (costsPage !== undefined) {
      if (benchmarks.length + param.length > 0) throw new InputError('--costs-page takes no benchmark or parameter');
      const { MAIN_MACHINES, pmdkCostsPage } = await import('../../studies/pmdk/costs-page.js');
      const machines = await loadMachines(machine.length > 0 ? machine : MAIN_MACHINES, set);
      refuseOverwriting(costsPage, machine);
      return writeWhole(costsPage, async (file) => {
        file.write(await showProgress('Measuring', (progress) => pmdkCostsPage(machines, { progress })));
      });
    }
    if (benchmarks.length === 0) {
      if (param.length + machine.length + set.length === 0 && !output) return print(args, benchmarkList());
      throw new InputError('name a benchmark; `pmscope pmdk` lists them');
    }

    const { parseValueLists } = await import('../../studies/pmdk/parameters.js');
    const { benchmarkPmdk } = await import('../../studies/pmdk/run.js');
    const { printWarnings } = await import('../messages.js');
    const parameters = parseValueLists(param);
    const machines = await loadMachines(machine, set);
    if (output) refuseOverwriting(output, machine);
    const results = await showProgress('Measuring', (progress) =>
      benchmarkPmdk(benchmarks, parameters, machines, { output, progress }),
    );
    printWarnings(results.flatMap((result) => result.machines.flatMap(({ warnings }) => warnings)));
    await print(args, pmdkOutput(results));
  },
});
