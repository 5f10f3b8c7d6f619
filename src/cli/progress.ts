import { onAbort } from '../support/cleanup.js';

/** Reports how much is done. Without a total, the bar is a counter. */
export type Progress = (done: number, total?: number) => void;

/** Runs `work` with a progress bar on stderr, if that is a terminal. */
export async function showProgress<T>(title: string, work: (progress: Progress) => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work(() => {});
  const { SingleBar, Format } = (await import('cli-progress')).default;
  const bar = new SingleBar({
    clearOnComplete: true,
    linewrap: true,
    format: (options, { progress, value, total, eta }) =>
      total > 0
        ? `${title} ${Format.BarFormat(progress, options)} ${Math.floor(progress * 100)}%` +
          (Number.isFinite(eta) ? `, ${Format.TimeFormat(eta, options, 0)} left` : '')
        : `${title} ${value}`,
    barsize: 30,
  });
  const forget = onAbort(() => bar.stop());
  bar.start(0, 0);
  try {
    return await work((done, total = 0) => {
      bar.setTotal(total);
      bar.update(done);
    });
  } finally {
    bar.stop();
    forget();
  }
}
