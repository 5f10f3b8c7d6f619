import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sweep } from '../../src/jobs/sweep/sweep.js';
import { merge } from '../../src/results/merge.js';
import { query } from '../../src/results/query.js';
import { contents, saved } from '../results/helpers.js';
import { needs, pmscope, scratch } from '../support/harness.js';
import { Cluster, loopbackAddress } from './cluster.js';
import { GATED } from './workloads.js';

const file = scratch();
const cwd = file(`it's "a" $(touch run) %j #\`touch run\`; !`);
const inside = (...parts) => join(cwd, ...parts);
mkdirSync(cwd);
await saved(inside('a.arrow'));
writeFileSync(inside('gated.mjs'), GATED);
// Six points on three tasks: the second and the third each finish one point and then wait at the gate.
const plan = {
  traces: 'a.arrow',
  workloads: { name: 'gated.mjs', params: { gate: ['', file('gate')] } },
  machines: ['optane-100', 'dram'],
  slurm: { tasks: '3', time: 5, memory: '500M', partition: 'main', options: ['--comment=a b'] },
};
const writePlan = (content) => writeFileSync(inside('plan.json'), JSON.stringify(content));
writePlan(plan);

test('without Slurm, a dry run still gives the command, and a real one says what to do', () => {
  const options = { cwd, env: { ...process.env, PATH: file('nowhere') } };
  const args = ['sweep', 'plan.json', '--slurm', '--out', 'dry'];
  expect(pmscope([...args, '--dry-run'], options).stdout).toMatch(/to submit: sbatch .*--mem=500M.* --array=1-3 /);
  expect(pmscope(args, options)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/sbatch was not found.*--shard/),
  });
  expect(pmscope([...args.slice(0, -1), '.'], options).stderr).toMatch(/holds other files/);
});

describe('on a real single-node Slurm', () => {
  needs('slurm-wlm', 'PATH=$PATH:/usr/sbin; command -v slurmctld && command -v slurmd && command -v sbatch');
  needs('munge', 'PATH=$PATH:/usr/sbin; command -v munged');

  test('the merged result equals the local one, also after a task is cancelled and resubmitted', async ({ skip }) => {
    const address = await loopbackAddress();
    skip(
      !address && !process.env.CI,
      "the host's name is not a loopback address, so Slurm would listen on the network",
    );
    expect(address).toMatch(/^127\./);
    const cluster = new Cluster();
    onTestFinished(() => cluster.stop());
    await cluster.start(address);
    expect(cluster.boundAddresses()).toEqual([expect.stringMatching(/^\w{6}7F$/), expect.stringMatching(/^\w{6}7F$/)]);
    const submit = (...more) =>
      pmscope(['sweep', 'plan.json', '--slurm', '--json', ...more], { cwd, env: cluster.env });
    const stored = (task) => {
      const db = inside('plan.slurm', `task-${task}.db`);
      return existsSync(db) ? query('SELECT run FROM runs', { db }).rows.length : 0;
    };

    writeFileSync(file('gate'), '');
    const { job, ...first } = submit().json();
    expect(first).toMatchObject({ points: 6, unfinished: 6, submitted: [1, 2, 3] });
    await cluster.until('two tasks wait at the gate', () => !cluster.queue()[1] && stored(2) + stored(3) === 2);
    expect(cluster.run('squeue', '--noheader', '--format=%l %m %k')).toBe('5:00 500M a b\n5:00 500M a b');
    expect(submit('--tasks', '2').stderr).toMatch(/tasks of another plan are still using plan.slurm/);

    cluster.run('scancel', `${job}_2`);
    await cluster.until('the cancelled task is gone', () => !cluster.queue()[2]);
    expect(submit().json()).toMatchObject({ unfinished: 2, active: [3], submitted: [2] });
    rmSync(file('gate'));
    await cluster.drained();
    expect(readFileSync(inside('plan.slurm', 'task-2.log'), 'utf8')).toMatch(/CANCELLED.*1 replayed, 1 skipped/s);

    expect(pmscope(['merge', 'plan.slurm', '--json'], { cwd }).json().added).toBe(6);
    await sweep(inside('plan.json'), { db: file('local.db'), jobs: 1 });
    expect(await contents(inside('pmscope.db'))).toEqual(await contents(file('local.db')));

    // A wider plan in a new folder replays only what the merged database lacks.
    const out = 'back\\slash\nnewline';
    writePlan({ traces: 'a.arrow', machines: ['dram', 'optane-200'], slurm: { tasks: 1 } });
    expect(submit('--out', out).json()).toMatchObject({ unfinished: 1, submitted: [1] });
    await cluster.drained();
    expect(readFileSync(inside(out, 'task-1.log'), 'utf8')).toMatch(/1 replayed, 1 skipped/);
    expect(await merge([inside(out)], { db: inside('pmscope.db') })).toMatchObject([{ runs: 2, added: 1 }]);
    expect(submit('--out', out).json()).toMatchObject({ job: null, unfinished: 0, submitted: [] });
    expect(readdirSync(file(), { recursive: true }).filter((path) => path.endsWith('run'))).toEqual([]);
  }, 500_000);
});
