import { AsyncLocalStorage } from 'node:async_hooks';
import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import { scratchFolder } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';
import type { Answer, Call } from './worker.js';

type Run = (call: Call) => Promise<unknown>;

const current = new AsyncLocalStorage<Run>();

/** Gives the tasks that `use` starts a worker thread for each core. Equal calls are run once. */
export async function withWorkers<Result>(use: () => Promise<Result>): Promise<Result> {
  // A worker cannot load TypeScript, so from the source every task runs in this thread.
  if (current.getStore() || !import.meta.url.endsWith('.js')) return use();
  // Workers see no signals, so their temporary files go where this thread can remove them.
  const scratch = scratchFolder();
  const workers = new Piscina<Call, Answer>({
    filename: new URL('worker.js', import.meta.url).href,
    minThreads: 0,
    maxThreads: availableParallelism(),
    idleTimeout: 60_000,
    env: { ...process.env, TMPDIR: scratch.path } as Record<string, string>,
  });
  const started = new Map<string, Promise<Answer>>();
  const run: Run = async (call) => {
    const key = JSON.stringify(call);
    const answer = started.get(key) ?? workers.run(call);
    started.set(key, answer);
    const { value, refusal } = await answer;
    if (refusal !== undefined) throw new InputError(refusal);
    return value;
  };
  try {
    return await current.run(run, use);
  } finally {
    await workers.destroy();
    scratch.remove();
  }
}

/**
 * Makes a function run on a worker while a study runs; start many calls at once to fill the cores. The module
 * (`import.meta.url`) must export the function by its own name, and its arguments and result must be plain data.
 */
export function onWorker<Args extends unknown[], Result>(
  module: string,
  task: (...args: Args) => Promise<Result>,
): (...args: Args) => Promise<Result> {
  return (...args) => {
    const run = current.getStore();
    return run ? (run({ module, name: task.name, args }) as Promise<Result>) : task(...args);
  };
}
