import { later } from './later';
import { willNeed } from './touch';

const SLOT_BITS: i64 = 13;
const SLOTS: i64 = 1 << SLOT_BITS;
const SLOTS_PER_HOST_LINE: i64 = 8;
const SLOTS_LISTED_AHEAD: i64 = 96;

/** Slots are numbered from the start of time, and kept in a ring. */
@unmanaged
class TimeSlot {
  /** In which round of the ring it was last booked. */
  lap: i32 = 0;
  /** The bits of `usedNs`. Once the slot is full it is negative, and says how many slots ahead to look for room. */
  fill: i32 = 0;
}

// @inline
function lapOf(serial: i64): i32 {
  return <i32>(serial >> SLOT_BITS);
}

// @inline
function usedNs(fill: i32): f64 {
  return reinterpret<f32>(fill);
}

/**
 * When a shared resource is busy. Out-of-order cores book it out of time order, and a single next-free time would
 * make an early request wait for a later one, so time is kept in slots that each fill up.
 */
export class Calendar {
  private readonly slots: usize = heap.alloc(<usize>SLOTS * offsetof<TimeSlot>());
  private readonly width: f64;
  private readonly perNs: f64;
  /** Later slots are known to be empty, which spares the host a miss. */
  private lastBooked: i64 = -1;
  private listedUpTo: i64 = 0;

  constructor(typicalNs: f64) {
    const width = Math.ceil(max(32, typicalNs));
    this.width = width;
    this.perNs = 1 / width;
  }

  /** The first moment from `time` on at which the resource is free. */
  @inline nextFree(time: f64): f64 {
    const from = <i64>(time * this.perNs);
    if (from > this.lastBooked) return later(time, <f64>from * this.width);
    const serial = this.firstOpen(from);
    return later(time, <f64>serial * this.width + usedNs(this.fillOf(serial)));
  }

  /** Books `duration` from `time` on, and returns when it starts. */
  @inline book(time: f64, duration: f64): f64 {
    return duration === 0 ? time : this.takeSlots(time, duration);
  }

  willNeedNextSlots(): void {
    let serial = max(this.listedUpTo, this.lastBooked);
    for (; serial < this.lastBooked + SLOTS_LISTED_AHEAD; serial += SLOTS_PER_HOST_LINE) {
      willNeed(changetype<usize>(this.slot(serial)));
    }
    this.listedUpTo = serial;
  }

  private takeSlots(time: f64, duration: f64): f64 {
    const width = this.width;
    let start: f64 = -1;
    let serial = <i64>(time * this.perNs);
    do {
      let used: f64 = 0;
      if (serial <= this.lastBooked) {
        serial = this.firstOpen(serial);
        // So long ago that the slot has been reused.
        if (this.slot(serial).lap - lapOf(serial) > 0) break;
        used = usedNs(this.fillOf(serial));
      }
      if (start < 0) start = <f64>serial * width + used;
      const slot = this.slot(serial);
      const left = duration - (width - used);
      slot.lap = lapOf(serial);
      slot.fill = select<i32>(-1, reinterpret<i32>(<f32>(used + duration)), left >= 0);
      this.lastBooked = max(this.lastBooked, serial++);
      duration = left;
    } while (duration > 0);
    return later(time, start);
  }

  @inline private slot(serial: i64): TimeSlot {
    return changetype<TimeSlot>(this.slots + <usize>(serial & (SLOTS - 1)) * offsetof<TimeSlot>());
  }

  @inline private fillOf(serial: i64): i32 {
    const slot = this.slot(serial);
    return select<i32>(slot.fill, 0, slot.lap === lapOf(serial));
  }

  @inline private firstOpen(from: i64): i64 {
    let serial = from;
    for (let fill = this.fillOf(from); fill < 0; ) {
      const full = this.slot(serial);
      serial -= fill;
      fill = this.fillOf(serial);
      // Halves the path for the next search.
      full.fill += min(fill, 0);
    }
    return serial;
  }
}
