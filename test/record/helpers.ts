import { expect } from 'vitest';
import { count } from '../../src/analysis/count.js';
import { openTrace } from '../../src/formats/open.js';
import { loadMachines } from '../../src/machine/load.js';
import { compileC } from '../../src/record/compile.js';
import { record } from '../../src/record/record.js';
import { replay } from '../../src/replay/replay.js';
import { packagePath } from '../../src/support/package.js';
import { Kind } from '../../src/trace/kinds.js';
import { needs } from '../support/harness.js';

// With AVX-512, PMDK's native copies would use stores twice as wide as any that Valgrind runs.
export const FORCED = { PMEM_IS_PMEM_FORCE: '1', PMEM_AVX512F: '0', PMEM_MOVDIR64B: '0' };

export function needsRecorder() {
  needs('valgrind, pkg-config and build-essential', 'command -v valgrind && command -v cc && pkg-config valgrind');
}

export function buildProgram(name) {
  const dependencies = [packagePath('test/record/programs/pool.h'), packagePath('examples/pmscope.h')];
  const sources = [packagePath(`test/record/programs/${name}.c`)];
  return compileC({ name, sources, dependencies, libraries: ['-pthread'] });
}

export function buildReference(name, ...libraries) {
  return compileC({ name, sources: [packagePath(`test/reference/${name}.c`)], libraries });
}

/** Records a command that must succeed, with each op_* function as an operation. */
export async function recorded(command, output, options = {}) {
  const recording = await record({ command, output, ops: ['op_*'], env: FORCED, stdio: 'ignore', ...options });
  expect(recording.status).toBe(0);
  const trace = await openTrace(output);
  const counts = await count(trace);
  return { ...recording, trace, counts, op: (name) => counts.operations.find((found) => found.name === name) };
}

export async function timeOnOptane(trace) {
  const run = await replay(trace, (await loadMachines(['optane-100'], []))[0]);
  return { run, meanNs: (name) => run.operations.find((operation) => operation.name === name).meanNs };
}

/** A file of `size` bytes as the trace says it ended up: its images, then its stores. */
export async function rebuildFile(trace, name, size) {
  const file = Buffer.alloc(size);
  let regions = [];
  for await (const batch of trace.batches()) {
    for (let row = 0; row < batch.length; row++) {
      const [kind, length] = [batch.kind[row], batch.size[row]];
      const address = batch.addr[2 * row] + batch.addr[2 * row + 1] * 2 ** 32;
      if (kind === Kind.Region) {
        const wanted = trace.labels.get(batch.label[row]).endsWith(name);
        regions = [{ address, length, wanted, offset: batch.value[2 * row] }, ...regions];
      }
      if (![Kind.Store, Kind.NtStore, Kind.Rmw, Kind.Image].includes(kind)) continue;
      const region = regions.find((r) => address >= r.address && address < r.address + r.length);
      if (!region?.wanted) continue;
      const at = address - region.address + region.offset;
      file.fill(0, at, at + length).set(batch.bytes(row), at);
    }
  }
  return file;
}
