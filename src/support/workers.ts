import { AsyncLocalStorage } from 'node:async_hooks';
import { availableParallelism } from 'node:os';
import { InputError } from './errors.js';
import type { Answer, WorkerCall } from './worker.js';

type Run = (call: WorkerCall) => Promise<unknown>;

const current = new AsyncLocalStorage<Run>();

/** Gives the tasks that `use` starts a worker thread for each core. Equal calls are run once. */
export async function withWorkers<Result>(use: () => Promise<Result>): Promise<Result> {
  // A worker cannot load TypeScript, so from the source every task runs in this thread.
  if (current.getStore() || !import.meta.url.endsWith('.js')) return use();
  const { withThreadPool } = await import('./thread-pool.js');
  const size = { minThreads: 0, maxThreads: availableParallelism() };
  return withThreadPool(new URL('worker.js', import.meta.url), size, (threads) => {
    const started = new Map<string, Promise<Answer>>();
    const run: Run = async (call) => {
      const key = JSON.stringify(call);
      const answer: Promise<Answer> = started.get(key) ?? threads.run(call);
      started.set(key, answer);
      const { value, refusal } = await answer;
      if (refusal !== undefined) throw new InputError(refusal);
      return value;
    };
    return current.run(run, use);
  });
}

/**
 * Makes a function run on a worker inside `withWorkers`; start many calls at once to fill the cores. The module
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
