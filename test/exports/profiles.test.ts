import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { exportTrace } from '../../src/exports/export-trace.js';
import { loadMachine } from '../../src/machine/load.js';
import { totalNs } from '../../src/replay/causes.js';
import { replay } from '../../src/replay/replay.js';
import { Random } from '../../src/support/random.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { program } from '../report/program.js';
import { needs, scratch } from '../support/harness.js';

const path = scratch();

/** Flushes and fences under random stacks, with recursion and names that look like the format's own syntax. */
function randomEvents(seed) {
  const random = new Random(seed);
  const names = ['main', 'walk', 'put', '(2) fn=odd', 'a\rcalls=9 9'];
  const frame = () => `${names[random.below(names.length)]} (app.c:${1 + random.below(9)}) [app]`;
  return Array.from({ length: 300 }, () => ({
    kind: ['store', 'clwb', 'sfence'][random.below(3)],
    addr: 64 * random.below(50),
    site: Array.from({ length: random.below(6) }, frame).join('\n'),
  }));
}

describe('callgrind_annotate reads', () => {
  needs('valgrind', 'command -v callgrind_annotate');

  /** The first column of its output, by the text after it. */
  function annotate(event, ...flags) {
    const args = [`--show=${event}`, `--sort=${event}`, '--threshold=100', '--show-percs=no', ...flags, 'profile'];
    const { status, stdout, stderr } = spawnSync('callgrind_annotate', args, { cwd: path(), encoding: 'utf8' });
    expect([status, stderr]).toEqual([0, '']);
    const rows = [...stdout.matchAll(/^ *([\d,]+) +(\S.*?)(?: \[.*\])?$/gm)];
    return Object.fromEntries(rows.map(([, cost, name]) => [name, Number(cost.replaceAll(',', ''))]));
  }

  test("the replay's time, and each line's flushes beside its source", async () => {
    writeFileSync(path('tree.c'), Array.from({ length: 50 }, (_, at) => `line ${at + 1}\n`).join(''));
    await exportTrace(program(), 'callgrind', path('profile'));
    const { stallNs } = await replay(program(), await loadMachine());
    expect(Math.abs(annotate('Time')['PROGRAM TOTALS'] - totalNs(stallNs))).toBeLessThan(10);
    expect(Math.abs(annotate('FenceNs')['PROGRAM TOTALS'] - stallNs.fence)).toBeLessThan(2);
    expect(annotate('Flushes', '--auto=yes')).toMatchObject({
      'PROGRAM TOTALS': 240,
      '???:pmem_persist': 80,
      'line 20': 80,
      'line 30': 80,
    });
  });

  test.each([1, 2])('inclusive costs that count a recursive stack once (seed %d)', async (seed) => {
    const events = randomEvents(seed);
    await exportTrace(traceFromEvents(events), 'callgrind', path('profile'));
    const flushes = events.filter(({ kind }) => kind === 'clwb');
    const inclusive = annotate('Flushes', '--inclusive=yes', '--auto=no');
    for (const name of ['main', 'walk', 'put', '(2) fn=odd']) {
      expect(inclusive[`app.c:${name}`]).toBe(flushes.filter(({ site }) => site.includes(`${name} (`)).length);
    }
    expect(inclusive['???:(whole trace)']).toBe(flushes.length);
  });
});

test("speedscope's profiles add up to the replay's time and the trace's counts", async () => {
  await exportTrace(program(), 'speedscope', path('profile.json'));
  const { shared, profiles } = JSON.parse(readFileSync(path('profile.json'), 'utf8'));
  const weightOf = ({ samples, weights }, wanted) =>
    weights.reduce((all, weight, at) => {
      const stack = samples[at].map((frame) => shared.frames[frame].name).join(' > ');
      return wanted.test(stack) ? all + weight : all;
    }, 0);
  const [time, ...counts] = profiles;
  const { stallNs } = await replay(program(), await loadMachine());
  expect(time.endValue).toBeCloseTo(totalNs(stallNs), 3);
  expect(weightOf(time, /^main > \w+ > \[fence\]$/)).toBeCloseTo(stallNs.fence, 3);
  expect(weightOf(time, /^\(running instructions\) > \[compute\]$/)).toBeCloseTo(stallNs.compute, 3);
  expect(counts.map(({ name, endValue }) => `${endValue} ${name}`)).toEqual([
    '240 flushes',
    '160 fences',
    '240 stores',
    '160 loads',
  ]);
  expect(weightOf(counts[0], /^main > fill_node > pmem_persist$/)).toBe(80);
});
