import { ownerChanged, peerWasFar } from '../caches/hierarchy';
import { Core } from '../caches/levels';
import { HAS_FAR_MEMORY, MEMORY_SOCKETS } from '../caches/sockets';
import { setting } from '../host';
import { FIXED_TIMING } from '../settings';
import { Calendar } from '../structures/calendar';
import { later } from '../structures/later';
import { RecentTimes } from '../structures/recent';

// The way between cores, and between sockets.

const COHERENCE_NS: f64 = setting('cpu.coherenceNs');
const CROSSING_NS: f64 = setting('remote.latencyNs');
/** To write a line, a core has to agree with the line's home that no other has it, which takes further crossings. */
export const OWNERSHIP_NS: f64 = CROSSING_NS * (setting('remote.writeTrips') - 1);
const LINE_NS: f64 = setting('remote.lineNs');

/** The direction of the link that leads into each socket. */
const inbound = new StaticArray<Calendar>(HAS_FAR_MEMORY ? MEMORY_SOCKETS : 0);
for (let socket = 0; socket < inbound.length; socket++) inbound[socket] = new Calendar(LINE_NS);

function sent(toSocket: i32, time: f64): f64 {
  return FIXED_TIMING ? time : inbound[toSocket].book(time, LINE_NS);
}

/** When a core has a line from another socket, which it would have had at `time` from its own. */
export function readAcross(toSocket: i32, time: f64): f64 {
  return sent(toSocket, time) + CROSSING_NS;
}

/** When a line that leaves its core at `time` is at another socket's controller. */
export function writeAcross(toSocket: i32, time: f64): f64 {
  return sent(toSocket, time) + CROSSING_NS + OWNERSHIP_NS;
}

/** When the latest change of each line's owner is over. */
const handovers = new RecentTimes(10);

/** When a core has the line that it has just found in another's caches. A line changes its owner once at a time. */
export function fromPeer(core: Core, line: u64, time: f64): f64 {
  const nearAt = (FIXED_TIMING ? time : later(time, handovers.timeOf(line))) + COHERENCE_NS;
  const done = peerWasFar ? readAcross(core.socket, nearAt) : nearAt;
  if (ownerChanged) handovers.note(line, done);
  return done;
}
