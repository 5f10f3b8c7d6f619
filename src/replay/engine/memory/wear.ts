import { Counters } from '../structures/counters';
import { DeviceSettings } from './device-settings';

/** How often each block of a device's media has been written. */
export class Wear {
  readonly writes: Counters;

  constructor(private readonly levelEvery: u32) {
    this.writes = new Counters(levelEvery ? levelEvery : u32.MAX_VALUE);
  }

  /** Counts a write. Returns whether the block's cells have had their share, so that it must move to others. */
  @inline isDueToMoveAfterWrite(block: u64): bool {
    const writes = this.writes.add(block);
    return writes !== 0 && this.levelEvery !== 0 && writes % this.levelEvery === 0;
  }
}

/** One DIMM's wear levelling. While the DIMM moves a worn block, it takes no writes. */
export class Levelling {
  private moveEndsAt: f64 = 0;

  constructor(private readonly settings: DeviceSettings) {}

  startMove(time: f64): void {
    this.moveEndsAt = time + this.settings.levelNs;
  }

  /**
   * Until when the latest move holds up a write that is sent at `time`, and has up to `queueNs` of others before it.
   * Threads run out of time order, so that write may have got through before the move began.
   */
  @inline holdsUpUntil(time: f64, queueNs: f64): f64 {
    const moveStartsAt = this.moveEndsAt - this.settings.levelNs;
    return time < moveStartsAt - queueNs ? 0 : this.moveEndsAt;
  }
}
