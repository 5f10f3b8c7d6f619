import {
  closeSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { breathe, onAbort } from './cleanup.js';
import { InputError, withFile } from './errors.js';

function statOrNothing(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Refuses an output that is one of the inputs, under any name or link. */
export function refuseOverwriting(output: string, inputs: readonly string[]): void {
  const target = statOrNothing(output);
  if (!target?.isFile()) return;
  for (const input of inputs) {
    const source = statOrNothing(input);
    if (source?.ino === target.ino && source.dev === target.dev) {
      throw new InputError(`the output ${output} is also an input; choose another name`);
    }
  }
}

export interface ByteSink {
  readonly bytesWritten: number;
  write(content: Uint8Array | string): void;
}

class DescriptorSink implements ByteSink {
  bytesWritten = 0;
  private closed = false;

  constructor(
    readonly path: string,
    protected readonly descriptor: number,
  ) {}

  write(content: Uint8Array | string): void {
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    withFile('write', this.path, () => {
      for (let done = 0; done < bytes.length; ) done += writeSync(this.descriptor, bytes, done);
    });
    this.bytesWritten += bytes.length;
  }

  close(): void {
    if (!this.closed) closeSync(this.descriptor);
    this.closed = true;
  }
}

/** A nameless file that holds bytes for an output until what goes before them is known. */
class Spool extends DescriptorSink {
  constructor(
    private readonly owner: OutputFile,
    path: string,
  ) {
    super(
      owner.path,
      withFile('write', owner.path, () => openSync(path, 'wx+', 0o600)),
    );
    rmSync(path);
  }

  async copyToOwner(): Promise<void> {
    const chunk = Buffer.allocUnsafe(1 << 20);
    for (let done = 0; done < this.bytesWritten; await breathe()) {
      const length = readSync(this.descriptor, chunk, 0, chunk.length, done);
      this.owner.write(chunk.subarray(0, length));
      done += length;
    }
  }
}

let opened = 0;
const draftName = (path: string): string => `${path}.${process.pid}-${threadId}-${opened++}.part`;

/** A file that appears under its name whole or not at all. Devices and pipes are written in place. */
export class OutputFile extends DescriptorSink {
  private readonly target: string;
  private readonly draft: string | undefined;
  private readonly forget: () => void;
  private readonly spools: Spool[] = [];

  constructor(path: string) {
    const existing = statOrNothing(path);
    const target = existing?.isFile() ? realpathSync(path) : path;
    const draft = !existing || existing.isFile() ? draftName(target) : undefined;
    super(
      path,
      withFile('write', path, () => openSync(draft ?? path, 'w', existing?.mode)),
    );
    this.target = target;
    this.draft = draft;
    this.forget = onAbort(() => this.discard());
  }

  spool(): Spool {
    const spool = new Spool(this, draftName(this.draft ? this.target : join(tmpdir(), 'pmscope')));
    this.spools.push(spool);
    return spool;
  }

  commit(): void {
    this.close();
    withFile('write', this.path, () => this.draft && renameSync(this.draft, this.target));
    this.discard();
  }

  /** Removes what was written. Harmless after `commit`. */
  discard(): void {
    for (const sink of [this, ...this.spools]) sink.close();
    if (this.draft) rmSync(this.draft, { force: true });
    this.forget();
  }
}

/** Lets `fill` write the file, and keeps it only if `fill` succeeds. */
export async function writeWhole<T>(path: string, fill: (file: OutputFile) => T | Promise<T>): Promise<T> {
  const file = new OutputFile(path);
  try {
    const result = await fill(file);
    file.commit();
    return result;
  } finally {
    file.discard();
  }
}
