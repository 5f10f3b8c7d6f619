import { closeSync, lstatSync, openSync, readdirSync, rmSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../../support/cleanup.js';
import { withFile } from '../../../support/errors.js';
import { PAGE_BYTES, pageOf, readAll, writeAll } from '../first-contents.js';
import type { CrashImage } from '../image.js';
import { writeImageFiles } from '../image-files.js';
import type { PoolPart } from '../pools.js';

const CHUNK_BYTES = 2 ** 20;
const [wanted, found] = [Buffer.allocUnsafe(CHUNK_BYTES), Buffer.allocUnsafe(CHUNK_BYTES)];

/** A private folder with the files of an image, which can be turned into another image by its differences. */
export class ImageCopy {
  private readonly scratch = scratchFolder();
  readonly folder = this.scratch.path;
  paths: string[] = [];
  private written: Stats[] = [];
  private pageKeys: ReadonlyMap<number, number> = new Map();

  write(image: CrashImage): void {
    for (const name of readdirSync(this.folder)) rmSync(join(this.folder, name), { recursive: true, force: true });
    this.paths = writeImageFiles(image, this.folder);
    this.noteWritten();
  }

  /** Call it after `write`, to be able to `update`. */
  remember(image: CrashImage): void {
    this.pageKeys = new Map(image.memory.pageKeys());
  }

  /** Whether each file is still the one that was written, and as long. */
  get isInPlace(): boolean {
    return this.unchanged(['ino', 'size', 'mode', 'nlink']);
  }

  /** A hint only: not every file system notes a store through a mapping. */
  get seemsUntouched(): boolean {
    return this.unchanged(['ctimeMs']);
  }

  get inodes(): number[] {
    return this.written.map(({ ino }) => ino);
  }

  /** Brings the pages that the two images differ in, and the `suspects`, up to date. */
  update(image: CrashImage, suspects: Iterable<number>): void {
    for (const name of readdirSync(this.folder)) {
      if (!image.layout.files.has(name)) rmSync(join(this.folder, name), { recursive: true, force: true });
    }
    const [before, now] = [this.pageKeys, image.memory.pageKeys()];
    const pages = new Set(suspects);
    for (const [page, key] of now) if (before.get(page) !== key) pages.add(page);
    for (const page of before.keys()) if (!now.has(page)) pages.add(page);
    this.mend(image, image.layout.partsOnPages(pages));
    this.remember(image);
  }

  /** Compares all of every file with the image, and puts it right. Returns the pages that differed. */
  audit(image: CrashImage): number[] {
    return this.mend(image, function* (pool) {
      for (let offset = 0; offset < pool.size; offset += CHUNK_BYTES) {
        yield* image.layout.partsIn(pool, offset, offset + CHUNK_BYTES);
      }
    });
  }

  remove(): void {
    this.scratch.remove();
  }

  private mend(image: CrashImage, partsOf: (pool: PoolPart['pool']) => Iterable<PoolPart>): number[] {
    const wrong: number[] = [];
    for (const [name, pool] of image.layout.files) {
      const path = join(this.folder, name);
      withFile('write', path, () => {
        const descriptor = openSync(path, 'r+');
        try {
          for (const part of partsOf(pool)) mendPart(descriptor, image, part, wrong);
        } finally {
          closeSync(descriptor);
        }
      });
    }
    this.noteWritten();
    return wrong;
  }

  private noteWritten(): void {
    this.written = this.paths.map((path) => lstatSync(path));
  }

  private unchanged(fields: (keyof Stats)[]): boolean {
    return this.paths.every((path, index) => {
      const now = lstatSync(path, { throwIfNoEntry: false });
      return fields.every((field) => now?.[field] === this.written[index][field]);
    });
  }
}

function mendPart(descriptor: number, image: CrashImage, { offset, place, size }: PoolPart, wrong: number[]): void {
  image.memory.copyTo(place, wanted.subarray(0, size));
  readAll(descriptor, found.subarray(0, size), offset);
  if (wanted.compare(found, 0, size, 0, size) === 0) return;
  for (let from = 0, to = 0; from < size; from = to) {
    to = Math.min(size, from + PAGE_BYTES - ((place + from) % PAGE_BYTES));
    if (wanted.compare(found, from, to, from, to) === 0) continue;
    writeAll(descriptor, wanted.subarray(from, to), offset + from);
    wrong.push(pageOf(place + from));
  }
}
