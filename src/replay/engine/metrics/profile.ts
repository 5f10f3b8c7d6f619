import { Slot } from '../../codes';
import { emitAccount } from '../host';
import { Table } from '../structures/table';

export const ACCOUNT_BYTES: u32 = <u32>Slot.Count * 8;

const sites = new Table(ACCOUNT_BYTES);
let lastSite: u32 = 0;
let lastAccount: usize = sites.obtain(0);

/** Adds to a `Cause` or a `Slot` of a site's account. */
// @inline
export function chargeSite(site: u32, cause: i32, duration: f64): void {
  if (site !== lastSite) {
    lastSite = site;
    lastAccount = sites.obtain(site);
  }
  const slot = lastAccount + <usize>cause * 8;
  store<f64>(slot, load<f64>(slot) + duration);
}

export function reportSites(): void {
  for (let position: u32 = 0; position < sites.capacity; position++) {
    if (sites.recordAt(position)) emitAccount('sites', <f64>sites.keyAt(position), sites.recordAt(position));
  }
}

const SAMPLES: u32 = 64;
const BRIEF_SAMPLES: u32 = 8;
const MOST_REPORTED: u32 = 256 * SAMPLES;

/** Copies of a thread's account over time. When they fill up, every other one goes and the interval doubles. */
export class Timeline {
  dueAt: f64 = 0;
  private intervalNs: f64 = 16;
  private taken: u32 = 0;
  private readonly capacity: u32;
  private readonly samples: usize;

  constructor(isBrief: bool) {
    const capacity = isBrief ? BRIEF_SAMPLES : SAMPLES;
    this.capacity = capacity;
    this.samples = heap.alloc(capacity * ACCOUNT_BYTES);
  }

  sample(account: usize, now: f64): void {
    if (this.taken === this.capacity) {
      this.taken = this.capacity / 2;
      this.intervalNs = max(2 * this.intervalNs, now / this.taken);
      for (let kept: u32 = 0; kept < this.taken; kept++)
        memory.copy(this.at(kept), this.at(2 * kept + 1), ACCOUNT_BYTES);
    }
    memory.copy(this.at(this.taken++), account, ACCOUNT_BYTES);
    this.dueAt = now + this.intervalNs;
  }

  /** Each of so many threads gets an equal share of the samples that a run reports. */
  report(thread: u32, threads: u32): void {
    const step: u32 = 1 + (this.taken * threads) / (MOST_REPORTED + 1);
    for (let index = step - 1; index < this.taken; index += step) emitAccount('timeline', thread, this.at(index));
  }

  private at(index: u32): usize {
    return this.samples + index * ACCOUNT_BYTES;
  }
}
