import { later } from './later';

const SLOTS: i64 = 8192;

@unmanaged
class TimeSlot {
  serial: i64 = 0;
  used: f32 = 0;
  /** When full: how many slots ahead to look for room. */
  skip: i32 = 0;
}

/**
 * When a shared resource is busy. Out-of-order cores book it out of time order, and a single next-free time would
 * make an early request wait for a later one, so time is kept in slots that each fill up.
 */
export class Calendar {
  private readonly slots: usize = heap.alloc(<usize>SLOTS * offsetof<TimeSlot>());
  private readonly width: f64;
  private readonly perNs: f64;

  constructor(typicalNs: f64) {
    const width = Math.ceil(max(32, typicalNs));
    this.width = width;
    this.perNs = 1 / width;
  }

  /** The first moment from `time` on at which the resource is free. */
  nextFree(time: f64): f64 {
    const serial = this.firstOpen(<i64>(time * this.perNs));
    const slot = this.slot(serial);
    return later(time, <f64>serial * this.width + (slot.serial === serial ? slot.used : 0));
  }

  /** Books `duration` from `time` on, and returns when it starts. */
  book(time: f64, duration: f64): f64 {
    if (duration === 0) return time;
    let start: f64 = -1;
    for (let serial = <i64>(time * this.perNs); duration > 0; serial++) {
      serial = this.firstOpen(serial);
      const slot = this.slot(serial);
      // So long ago that the slot has been reused.
      if (slot.serial > serial) break;
      const used: f64 = slot.serial === serial ? slot.used : 0;
      if (start < 0) start = <f64>serial * this.width + used;
      slot.serial = serial;
      slot.used = <f32>(used + duration);
      duration -= this.width - used;
      slot.skip = i32(duration >= 0);
    }
    return later(time, start);
  }

  @inline private slot(serial: i64): TimeSlot {
    return changetype<TimeSlot>(this.slots + <usize>(serial & (SLOTS - 1)) * offsetof<TimeSlot>());
  }

  @inline private firstOpen(from: i64): i64 {
    let serial = from;
    for (let slot = this.slot(from); slot.serial === serial && slot.skip > 0; ) {
      const next = this.slot(serial + slot.skip);
      serial += slot.skip;
      // Halves the path for the next search.
      if (next.serial === serial) slot.skip += next.skip;
      slot = next;
    }
    return serial;
  }
}
