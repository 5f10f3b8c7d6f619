import { Table } from '../structures/table';
import { Lane } from './lanes';

/** Something that threads release and acquire. Its releases are numbered in the trace's order. */
export class SyncObject {
  /** How many releases have been read, and how many have run with none missing before them. */
  queued: u32 = 0;
  settled: u32 = 0;
  releasedAt: f64 = 0;
  waiters: Lane | null = null;

  release(serial: u32, time: f64): void {
    this.releasedAt = max(this.releasedAt, time);
    if (serial !== this.settled) {
      ranEarly.obtain(this.key(serial));
      return;
    }
    this.settled++;
    while (ranEarly.size && ranEarly.remove(this.key(this.settled))) this.settled++;
  }

  hasSettled(releases: u32): bool {
    return <i32>(this.settled - releases) >= 0;
  }

  private key(serial: u32): u64 {
    return ((<u64>changetype<usize>(this)) << 32) | serial;
  }
}

const ranEarly = new Table(0);
const objects = new Table(8);

export function syncObject(address: u64): SyncObject {
  // The table cannot hold the very last key.
  const record = objects.obtain(min(address, u64.MAX_VALUE - 1));
  if (!load<usize>(record)) store<SyncObject>(record, new SyncObject());
  return load<SyncObject>(record);
}
