import { Slot } from '../../codes';
import { HAS_FAR_MEMORY, socketOfModule } from '../caches/sockets';
import { Thread } from '../core/thread';
import { onRequest, setting } from '../host';
import { chargeBlocksRead } from '../metrics/objects';
import { reportWear } from '../metrics/wear-report';
import { addressOf, count, DRAM_LINE, FIXED_TIMING, flag, WATCHES_REQUESTS } from '../settings';
import { later } from '../structures/later';
import { Device } from './device';
import { DramCache } from './dram-cache';
import { OWNERSHIP_NS, readAcross, writeAcross } from './interconnect';
import { Wear } from './wear';

// Routes each line that leaves the caches to its device.

const wear = new Wear(count('pm.wear.levelEvery'));
export const pm = new Device('pm', wear);
const dram = new Device('dram', null);
const dramCache: DramCache | null = flag('memoryMode.enabled') ? new DramCache(dram, pm) : null;

const SHARED_READ_NS: f64 = setting('sharedChannel.readNs');
const SHARED_WRITE_NS: f64 = setting('sharedChannel.writeNs');
let dramInUse = false;

/** When a request for PM gets past the channel that it shares with DRAM. */
// @inline
function admitted(line: u64, time: f64, sharedNs: f64): f64 {
  if (FIXED_TIMING) return time;
  if (line & DRAM_LINE) dramInUse = true;
  return line & DRAM_LINE || !dramInUse ? time : pastSharedChannel(line, time, sharedNs);
}

function pastSharedChannel(line: u64, time: f64, sharedNs: f64): f64 {
  const start = dram.dimms[pm.dimmIndex(line) % dram.dimms.length].link.channel.book(time, sharedNs);
  // The controller's queues hide a short wait.
  return later(time, start - pm.settings.writeQueueLines * sharedNs);
}

/** The socket whose controller has the line. */
function homeOf(thread: Thread, line: u64): i32 {
  const isDram = (line & DRAM_LINE) !== 0;
  return socketOfModule(isDram, isDram ? dram.dimmIndex(line & ~DRAM_LINE) : pm.dimmIndex(line), thread.core.socket);
}

/** How much longer than a plain read it takes to get a line from memory in order to write it. */
// @inline
export function farOwnershipNs(thread: Thread, line: u64): f64 {
  return HAS_FAR_MEMORY && homeOf(thread, line) !== thread.core.socket ? OWNERSHIP_NS : 0;
}

let chargedReads: f64 = 0;
let chargedWrites: f64 = 0;
let chargedPartials: f64 = 0;

/** Books the media traffic since the last call to the thread that caused it. */
// @inline
export function chargeMedia(thread: Thread): void {
  const traffic = pm.traffic;
  const account = thread.account;
  const blockBytes = pm.settings.blockBytes;
  const read = traffic.blocksRead;
  const written = traffic.blocksWritten;
  const partial = traffic.partialBlocks;
  const newlyRead = read - chargedReads;
  account[Slot.MediaRead] += newlyRead * blockBytes;
  account[Slot.MediaWrite] += (written - chargedWrites) * blockBytes;
  chargeBlocksRead(thread.site, newlyRead - (partial - chargedPartials));
  chargedReads = read;
  chargedWrites = written;
  chargedPartials = partial;
}

/** Returns when the line has reached the core. */
export function readMemory(thread: Thread, line: u64, time: f64): f64 {
  const start = admitted(line, time, SHARED_READ_NS);
  const cache = dramCache;
  const core = thread.core;
  let done: f64;
  if (line & DRAM_LINE) done = dram.read(core.index, line & ~DRAM_LINE, start);
  else done = cache ? cache.read(core.index, line, start) : pm.read(core.index, line, start);
  if (HAS_FAR_MEMORY && homeOf(thread, line) !== core.socket) done = readAcross(core.socket, done);
  chargeMedia(thread);
  if (WATCHES_REQUESTS) onRequest(thread.id, false, !(line & DRAM_LINE), addressOf(line), time, done);
  return done;
}

/** The last part of a write's latency, in which the line is in the controller's care and holds no buffer of the core. */
export function postedNs(line: u64): f64 {
  return line & DRAM_LINE ? dram.settings.writeNs : pm.settings.writeNs;
}

/** Returns when the device has taken the line, which under ADR makes it durable. */
export function writeMemory(thread: Thread, line: u64, time: f64): f64 {
  const core = thread.core;
  const home = HAS_FAR_MEMORY ? homeOf(thread, line) : core.socket;
  const start = admitted(line, home === core.socket ? time : writeAcross(home, time), SHARED_WRITE_NS);
  const cache = dramCache;
  let done = postedNs(line);
  if (line & DRAM_LINE) done += dram.write(core.index, line & ~DRAM_LINE, start);
  else done += cache ? cache.write(core.index, line, start) : pm.write(core.index, line, start);
  chargeMedia(thread);
  if (WATCHES_REQUESTS) onRequest(thread.id, true, !(line & DRAM_LINE), addressOf(line), time, done);
  return done;
}

export function reportMemory(time: f64): void {
  pm.report(time);
  dram.report(time);
  reportWear(wear.writes);
  const cache = dramCache;
  if (cache) cache.report();
}
