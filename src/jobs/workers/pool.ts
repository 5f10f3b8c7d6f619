import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { Piscina } from 'piscina';
import { scratchFolder } from '../../support/cleanup.js';
import { packagePath } from '../../support/package.js';
import type { Measured } from '../measure-trace.js';
import type { Source } from './source.js';
import type { HashTask, Opened, ReplayTask } from './tasks.js';

export interface Pool {
  size: number;
  open(source: Source): Promise<Opened>;
  hash(task: HashTask): Promise<string>;
  replay(task: ReplayTask): Promise<Measured>;
}

/** Worker threads for the time of `use`. One that dies fails its task, and is replaced. */
export async function withPool<T>(jobs: number | undefined, use: (pool: Pool) => Promise<T>): Promise<T> {
  const size = jobs ?? availableParallelism();
  // Workers see no signals, so their temporary files go where this thread can remove them.
  const scratch = scratchFolder();
  const workers = new Piscina({
    filename: pathToFileURL(packagePath('dist', 'jobs', 'workers', 'tasks.js')).href,
    name: 'openTask',
    minThreads: 1,
    maxThreads: size,
    idleTimeout: 60_000,
    env: { ...process.env, TMPDIR: scratch.path } as Record<string, string>,
  });
  // What a workload throws after its task has ended belongs to no point.
  workers.on('error', () => {});
  try {
    return await use({
      size,
      open: (source) => workers.run(source),
      hash: (task) => workers.run(task, { name: 'hashTask' }),
      replay: (task) => workers.run(task, { name: 'replayTask' }),
    });
  } finally {
    await workers.destroy();
    scratch.remove();
  }
}
