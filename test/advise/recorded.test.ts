import { beforeAll, expect, test } from 'vitest';
import { advise } from '../../src/analysis/advise/advise.js';
import type { Advice } from '../../src/analysis/advise/result.js';
import { check } from '../../src/analysis/check/check.js';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import type { Run } from '../../src/replay/run.js';
import { needsRecorder, recordExample } from '../check/programs.js';
import { scratch } from '../support/harness.js';

const file = scratch();
const isPresent = needsRecorder();
let advice: Advice[];
let fixed: Run;

beforeAll(async () => {
  if (!isPresent) return;
  const record = (folder, ...flags) =>
    recordExample(file(folder), 'waste', { flags: [...flags, '-lpmem'], op: 'op_*', args: ['.'] });
  ({ advice } = await advise((await record('slow')).trace));
  const { trace } = await record('fixed', '-DFIXED');
  expect((await check(trace)).errors).toBe(0);
  fixed = await replay(trace, await loadMachine());
});

test.each([
  ['op_persist_twice', 'drop-redundant-flushes'],
  ['op_flush_stack', 'drop-volatile-flushes'],
  ['op_clflush', 'use-clwb'],
  ['op_fill', 'use-ntstores'],
  ['op_shared_line', 'pad-line'],
])('for %s, %s saves what recording the fixed program shows, within 10%', (name, change) => {
  const row = advice.find((candidate) => candidate.change === change && candidate.operation === name);
  expect(row).toMatchObject({ durability: 'unchanged', site: expect.stringContaining(`${name} (waste.c:`) });
  const named = (operation) => operation.name === name;
  const saved = row.operations.find(named).beforeNs - fixed.operations.find(named).meanNs;
  expect(saved).toBeGreaterThan(0);
  expect(Math.abs(row.savedNsPerOperation / saved - 1)).toBeLessThan(0.1);
});
