import { Slot } from '../../codes';
import { Thread } from '../core/thread';
import { onRequest, setting } from '../host';
import { addressOf, DRAM_LINE, FIXED_TIMING, flag, WATCHES_REQUESTS } from '../settings';
import { Calendar } from '../structures/calendar';
import { later } from '../structures/later';
import { Device } from './device';
import { DramCache } from './dram-cache';
import { Wear } from './wear';

// Routes each line that leaves the caches to its device.

const wear = new Wear();
export const pm = new Device('pm', wear);
const dram = new Device('dram', null);
const dramCache: DramCache | null = flag('memoryMode.enabled') ? new DramCache(dram, pm) : null;

const REMOTE: bool = flag('remote.enabled');
const REMOTE_NS: f64 = REMOTE ? setting('remote.latencyNs') : 0;
const REMOTE_LINE_NS: f64 = setting('remote.lineNs');
const socketLink = new Calendar(REMOTE_LINE_NS);

const SHARED_READ_NS: f64 = setting('sharedChannel.readNs');
const SHARED_WRITE_NS: f64 = setting('sharedChannel.writeNs');
let dramInUse = false;

/** When a request gets past the link between sockets and, for PM, the channel that it shares with DRAM. */
function admitted(line: u64, time: f64, sharedNs: f64): f64 {
  if (FIXED_TIMING) return time;
  if (REMOTE) time = socketLink.book(time, REMOTE_LINE_NS);
  if (line & DRAM_LINE) dramInUse = true;
  if (line & DRAM_LINE || !dramInUse) return time;
  const start = dram.dimms[pm.dimmIndex(line) % dram.dimms.length].link.book(time, sharedNs);
  // The controller's queues hide a short wait.
  return later(time, start - pm.settings.writeQueueLines * sharedNs);
}

let chargedReads: f64 = 0;
let chargedWrites: f64 = 0;

/** Books the media traffic since the last call to the thread that caused it. */
// @inline
export function chargeMedia(thread: Thread): void {
  const traffic = pm.traffic;
  thread.account[Slot.MediaRead] += (traffic.blocksRead - chargedReads) * pm.settings.blockBytes;
  thread.account[Slot.MediaWrite] += (traffic.blocksWritten - chargedWrites) * pm.settings.blockBytes;
  chargedReads = traffic.blocksRead;
  chargedWrites = traffic.blocksWritten;
}

/** Returns when the line has reached the core. */
export function readMemory(thread: Thread, line: u64, time: f64): f64 {
  const start = admitted(line, time, SHARED_READ_NS);
  const cache = dramCache;
  let done = REMOTE_NS;
  if (line & DRAM_LINE) done += dram.read(line & ~DRAM_LINE, start);
  else done += cache ? cache.read(line, start) : pm.read(line, start);
  chargeMedia(thread);
  if (WATCHES_REQUESTS) onRequest(thread.id, false, !(line & DRAM_LINE), addressOf(line), time, done);
  return done;
}

/** Returns when the controller has taken the line, which under ADR makes it durable. */
export function writeMemory(thread: Thread, line: u64, time: f64): f64 {
  const start = admitted(line, time, SHARED_WRITE_NS);
  const cache = dramCache;
  let done = REMOTE_NS;
  if (line & DRAM_LINE) done += dram.write(line & ~DRAM_LINE, start) + dram.settings.writeNs;
  else done += (cache ? cache.write(line, start) : pm.write(line, start)) + pm.settings.writeNs;
  chargeMedia(thread);
  if (WATCHES_REQUESTS) onRequest(thread.id, true, !(line & DRAM_LINE), addressOf(line), time, done);
  return done;
}

export function reportMemory(time: f64): void {
  pm.report(time);
  dram.report(time);
  wear.report();
  const cache = dramCache;
  if (cache) cache.report();
}
