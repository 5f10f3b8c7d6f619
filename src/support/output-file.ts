import {
  closeSync,
  ftruncateSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { breathe, makeUndoable } from './cleanup.js';
import { InputError, withFile } from './errors.js';
import { draftPath } from './leftovers.js';

const SQLITE_MAGIC = 'SQLite format 3\0';

function statOrNothing(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Refuses an output that is one of the inputs, under any name or link. */
export function refuseOverwriting(outputs: string | readonly string[], inputs: readonly string[]): void {
  const identityOf = (path: string): string | undefined => {
    const stats = statOrNothing(path);
    return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  };
  let sources: Set<string | undefined> | undefined;
  for (const output of [outputs].flat()) {
    const target = identityOf(output);
    if (target === undefined) continue;
    sources ??= new Set(inputs.map(identityOf));
    if (sources.has(target)) throw new InputError(`the output ${output} is also an input; choose another name`);
  }
}

function isDatabase(path: string): boolean {
  const head = Buffer.alloc(SQLITE_MAGIC.length);
  try {
    const descriptor = openSync(path, 'r');
    readSync(descriptor, head);
    closeSync(descriptor);
  } catch {
    return false;
  }
  return head.toString('latin1') === SQLITE_MAGIC;
}

/** No output is a database, so a database under its name is a slip, and one that would lose every stored run. */
export function refuseDatabase(output: string): void {
  if (statOrNothing(output)?.isFile() && isDatabase(output)) {
    throw new InputError(`the output ${output} is a database; choose another name`);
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
    public descriptor: number,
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

/** A file that holds bytes for an output until what goes before them is known. It starts with a hole for that. */
class Spool extends DescriptorSink {
  constructor(
    path: string,
    readonly draft: string,
    readonly headRoom: number,
    mode: number | undefined,
  ) {
    super(
      path,
      withFile('write', path, () => openSync(draft, 'ax+', mode)),
    );
    withFile('write', path, () => ftruncateSync(this.descriptor, headRoom));
  }
}

/** A file that appears under its name whole or not at all. Devices and pipes are written in place. */
export class OutputFile extends DescriptorSink {
  private readonly target: string;
  private readonly draft: string | undefined;
  private readonly forget: () => void;
  private readonly spools: Spool[] = [];

  constructor(path: string) {
    refuseDatabase(path);
    const existing = statOrNothing(path);
    const target = existing?.isFile() ? realpathSync(path) : path;
    const draft = !existing || existing.isFile() ? draftPath(target) : undefined;
    if (path.endsWith('/')) throw new InputError(`cannot write ${path}: it names a folder, not a file`);
    const open = (name: string): number => withFile('write', path, () => openSync(name, 'w', existing?.mode));
    // Opening a pipe waits for its reader, and a signal that is listened for could not end that wait.
    const inPlace = draft === undefined ? open(path) : undefined;
    const { made: descriptor, forget } = makeUndoable(
      () => inPlace ?? open(draft as string),
      () => this.discard(),
    );
    super(path, descriptor);
    this.target = target;
    this.draft = draft;
    this.forget = forget;
  }

  spool(headRoom: number): Spool {
    const draft = draftPath(this.draft ? this.target : join(tmpdir(), 'pmscope'));
    const spool = new Spool(this.path, draft, headRoom, this.draft ? statSync(this.draft).mode | 0o200 : 0o600);
    this.spools.push(spool);
    return spool;
  }

  /** Appends a spool's bytes. If just its head room has been written, the spool becomes the file, with no copy. */
  async append(spool: Spool): Promise<void> {
    const { draft } = this;
    if (draft && this.bytesWritten === spool.headRoom) {
      withFile('write', this.path, () => {
        writeFileSync(spool.draft, readFileSync(draft), { flag: 'r+' });
        renameSync(spool.draft, draft);
      });
      [this.descriptor, spool.descriptor] = [spool.descriptor, this.descriptor];
      this.bytesWritten += spool.bytesWritten;
      return;
    }
    const chunk = Buffer.allocUnsafe(1 << 20);
    for (let done = 0; done < spool.bytesWritten; await breathe()) {
      const length = readSync(spool.descriptor, chunk, 0, chunk.length, spool.headRoom + done);
      this.write(chunk.subarray(0, length));
      done += length;
    }
  }

  commit(): void {
    this.close();
    // The same command may have made one there meanwhile.
    refuseDatabase(this.path);
    withFile('write', this.path, () => this.draft && renameSync(this.draft, this.target));
    this.discard();
  }

  /** Removes what was written. Harmless after `commit`. */
  discard(): void {
    for (const sink of [this, ...this.spools]) sink.close();
    for (const draft of [this.draft, ...this.spools.map((spool) => spool.draft)])
      if (draft) rmSync(draft, { force: true });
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
