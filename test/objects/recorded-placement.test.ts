import { expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { compileC } from '../../src/record/compile.js';
import { replay } from '../../src/replay/replay.js';
import { packagePath } from '../../src/support/package.js';
import { needsRecorder, recorded } from '../record/helpers.js';
import { needs, scratch } from '../support/harness.js';

needsRecorder();
needs('libpmemobj-dev', 'pkg-config libpmemobj');
const file = scratch();

async function recordBuilt(example, memory) {
  const sources = [packagePath('test/objects/programs/placed.c')];
  const flags = ['-O2', '-g', `-D${memory}`];
  const program = await compileC({ name: 'placed', sources, flags, libraries: ['-lpmemobj'] });
  // The heap is followed, but none of it is PM.
  const options = { onlyOps: true, ...(memory === 'HEAP' && { pmAlloc: ['map_file'] }) };
  return (await recorded([program, example, file()], file(`${example}-${memory}.arrow`), options)).trace;
}

test.each([
  ['tree', 'make_inner'],
  ['counters', 'make_cells'],
  ['scan', 'make_cells'],
])('%s: placing %s gives the time of the program that is built so, within 3 in 100', async (example, site) => {
  const [inPm, inDram] = [await recordBuilt(example, 'PM'), await recordBuilt(example, 'HEAP')];
  for (const name of ['optane-100', 'cxl']) {
    const timeOf = async (trace, memory) =>
      (await replay(trace, await loadMachine(name, memory && { [`placement.sites.${site}`]: memory }))).timeNs;
    const [pmNs, dramNs] = [await timeOf(inPm), await timeOf(inDram)];
    const errors = [(await timeOf(inPm, 'dram')) / dramNs - 1, (await timeOf(inDram, 'pm')) / pmNs - 1];
    expect(pmNs / dramNs).toBeGreaterThan(1.1);
    for (const error of errors) expect(Math.abs(error)).toBeLessThan(0.03);
  }
});
