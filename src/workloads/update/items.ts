import type { Region, Thread } from '../kit/index.js';
import { PopLog } from '../log/poplog.js';

/** A way to update an item of a fixed size in place, all or nothing. Items start as zeros. */
export interface Updater {
  /** What an item takes, before alignment. */
  readonly itemBytes: number;
  update(t: Thread, item: number, value: Uint8Array): void;
  read(t: Thread, item: number, dep: number): Uint8Array;
  recover(t: Thread, items: Iterable<number>): void;
}

/** A byte says which of the two copies after it is current. */
export class CowUpdater implements Updater {
  readonly itemBytes: number;

  constructor(private readonly size: number) {
    this.itemBytes = 1 + 2 * size;
  }

  update(t: Thread, item: number, value: Uint8Array): void {
    const unused = 1 - t.loadNarrow(item, 1);
    t.write(this.copy(item, unused), value, 1);
    t.persist(this.copy(item, unused), this.size);
    t.storeNarrow(item, 1, unused);
    t.persist(item);
  }

  read(t: Thread, item: number, dep: number): Uint8Array {
    return t.read(this.copy(item, t.loadNarrow(item, 1, dep)), this.size, 1);
  }

  recover(): void {}

  private copy(item: number, which: number): number {
    return item + 1 + which * this.size;
  }
}

/** The new value goes to a redo log first, after the item's address. */
export class LogUpdater implements Updater {
  private readonly log: PopLog;

  static logBytes(size: number, updates: number): number {
    return PopLog.bytesFor(updates, 8 + size);
  }

  constructor(
    readonly itemBytes: number,
    region: Region,
  ) {
    this.log = new PopLog(region, { pad: true, mostBytes: 8 + itemBytes });
  }

  update(t: Thread, item: number, value: Uint8Array): void {
    const entry = Buffer.alloc(8 + value.length);
    entry.writeUIntLE(item, 0, 6);
    entry.set(value, 8);
    this.log.append(t, entry);
    this.apply(t, item, value);
  }

  read(t: Thread, item: number, dep: number): Uint8Array {
    return t.read(item, this.itemBytes, dep);
  }

  /** Only the last entry can be unapplied. */
  recover(t: Thread): void {
    const entry = this.log.recover(t).pop();
    if (entry) this.apply(t, Buffer.from(entry).readUIntLE(0, 6), entry.subarray(8));
  }

  private apply(t: Thread, item: number, value: Uint8Array): void {
    t.write(item, value);
    t.persist(item, value.length);
  }
}
