import { MOST_CORES } from '../caches/sockets';
import { Calendar } from '../structures/calendar';
import { earlier, later } from '../structures/later';

/** Requests are summed up in rounds of this many. */
const ROUND = 256;
/** A core counts as a contender until at least this many rounds have passed without it. */
const ROUNDS_REMEMBERED = 8;
/** How far the bookings of a core that runs ahead can lag behind another's. */
const BOOKING_LAG_NS: f64 = 2000;

/**
 * A resource with a short queue. Requests beyond it wait at their cores, which take turns. So load lengthens a light
 * user's latency by the queue, and not by all that the heavy users have asked for.
 */
export class FairQueue {
  private readonly calendar: Calendar;
  private readonly nextTurnAt: StaticArray<f64> = new StaticArray<f64>(MOST_CORES);
  private requests: u32 = 0;
  private recentCores: u64 = 0;
  private earlierCores: u64 = 0;
  private waitsNs: f64 = 0;
  private busyNs: f64 = 0;
  private roundStart: f64 = 0;
  /** What a stray request would have waited in the last round. */
  private standingWaitNs: f64 = 0;
  private latestStart: f64 = 0;

  constructor(
    typicalNs: f64,
    private readonly queueNs: f64,
  ) {
    this.calendar = new Calendar(typicalNs);
  }

  /** Books `duration` from `time` on, and returns when it starts. */
  book(core: i32, time: f64, duration: f64): f64 {
    if (duration === 0) return time;
    // A request that goes ahead still takes its time from the calendar, so the bandwidth holds.
    const inOrder = this.calendar.book(time, duration);
    const start = earlier(inOrder, later(time + this.queueNs, this.nextTurnAt[core]));
    // A request can be booked before others that were made earlier, but it still meets the queue that they keep up.
    const waited = time < this.latestStart + BOOKING_LAG_NS ? later(start, time + this.standingWaitNs) : start;
    this.waitsNs += earlier(inOrder - time, this.queueNs);
    this.busyNs += duration;
    this.recentCores |= (<u64>1) << (<u64>core);
    const contenders = <f64>popcnt(this.recentCores | this.earlierCores);
    this.nextTurnAt[core] = later(this.nextTurnAt[core], start + duration * contenders);
    this.latestStart = later(this.latestStart, start);
    if (++this.requests % ROUND === 0) this.endRound();
    return waited;
  }

  private endRound(): void {
    // Heavy users mostly wait behind their own bursts, which a stray request seldom meets until the link is nearly full.
    const load = this.busyNs / later(this.busyNs, this.latestStart - this.roundStart);
    this.standingWaitNs = (this.waitsNs / ROUND) * load * load * load * load;
    this.waitsNs = 0;
    this.busyNs = 0;
    this.roundStart = this.latestStart;
    if (this.requests % (ROUND * ROUNDS_REMEMBERED) !== 0) return;
    this.earlierCores = this.recentCores;
    this.recentCores = 0;
  }
}
