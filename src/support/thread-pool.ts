import { Piscina } from 'piscina';
import { scratchFolder } from './cleanup.js';

/** Worker threads that run a module's exports, for the time of `use`. One that dies fails its task, and is replaced. */
export async function withThreadPool<T>(
  module: URL,
  options: { name?: string; minThreads: number; maxThreads: number },
  use: (threads: Piscina) => Promise<T>,
): Promise<T> {
  // Workers see no signals, so their temporary files go where this thread can remove them.
  const scratch = scratchFolder();
  const env = { ...process.env, TMPDIR: scratch.path } as Record<string, string>;
  const threads = new Piscina({ ...options, filename: module.href, idleTimeout: 60_000, env });
  // What a task throws after it has ended belongs to no caller.
  threads.on('error', () => {});
  try {
    return await use(threads);
  } finally {
    await threads.destroy();
    scratch.remove();
  }
}
