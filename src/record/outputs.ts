import { chmodSync, closeSync, openSync, readSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { join, parse } from 'node:path';
import { onAbort } from '../support/cleanup.js';
import { withFile } from '../support/errors.js';
import { draftPath } from '../support/leftovers.js';
import { OutputFile, refuseDatabase, writeWhole } from '../support/output-file.js';

/** Which process's trace is the output is known only at the end, so each is written to a draft first. */
export class Outputs {
  private readonly target: string;
  private readonly mode: number | undefined;
  /** A device or pipe, which cannot be renamed to. */
  private readonly special: boolean;
  private readonly paths: string[] = [];
  private readonly forget: () => void;

  constructor(
    private readonly output: string,
    private readonly folder: string,
  ) {
    const existing = withFile('write', output, () => statSync(output, { throwIfNoEntry: false }));
    this.special = existing !== undefined && !existing.isFile() && !existing.isDirectory();
    // Fails now rather than after a long run.
    if (!this.special) new OutputFile(output).discard();
    this.target = existing?.isFile() ? realpathSync(output) : output;
    this.mode = existing?.mode;
    this.forget = onAbort(() => this.discard());
  }

  draft(): string {
    const path = draftPath(this.special ? join(this.folder, 'trace') : this.target);
    this.paths.push(path);
    return path;
  }

  /** Gives a draft the output's name, or from `nth` 1 on, a child's name beside it. Returns that name. */
  async keep(draft: string, nth: number): Promise<string> {
    const { dir, name, ext } = parse(this.special ? 'trace.arrow' : this.output);
    const path = nth === 0 ? this.output : join(dir, `${name}.child-${nth}${ext}`);
    if (this.special) {
      await copy(draft, path);
      return path;
    }
    refuseDatabase(path);
    if (nth === 0 && this.mode !== undefined) chmodSync(draft, this.mode);
    withFile('write', path, () => renameSync(draft, nth === 0 ? this.target : path));
    return path;
  }

  discard(): void {
    for (const path of this.paths) rmSync(path, { force: true });
    this.forget();
  }
}

function copy(source: string, target: string): Promise<void> {
  return writeWhole(target, (file) => {
    const [descriptor, chunk] = [openSync(source, 'r'), Buffer.allocUnsafe(1 << 20)];
    try {
      for (let length = 1; length > 0; file.write(chunk.subarray(0, length))) length = readSync(descriptor, chunk);
    } finally {
      closeSync(descriptor);
    }
  });
}
