import { statfsSync } from 'node:fs';
import { dirname } from 'node:path';
import { byteUnit, inUnit } from '../support/numbers.js';

const FIRST_WARNING_BYTES = 2 ** 30;

const sizeText = (bytes: number): string => inUnit(bytes, byteUnit(bytes));

/** Warns while a recording can still be stopped: when it reaches 1 GiB, and each time that it has doubled. */
export class SizeWarnings {
  private written = 0;

  private next = FIRST_WARNING_BYTES;

  constructor(private readonly warn: (message: string) => void) {}

  /** `path` is a file on the disk that the bytes went to. */
  add(bytes: number, path: string): void {
    this.written += bytes;
    if (this.written < this.next) return;
    while (this.next <= this.written) this.next *= 2;
    const { bavail, bsize } = statfsSync(dirname(path));
    this.warn(
      `the trace has reached ${sizeText(this.written)}, and its disk has ${sizeText(bavail * bsize)} left; ` +
        'Ctrl-C keeps what has been recorded, and --only-ops with --calls N records just a part',
    );
  }
}
