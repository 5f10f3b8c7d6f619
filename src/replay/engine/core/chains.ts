import { Cause } from '../../codes';
import { setting } from '../host';
import { CHAINS, CYCLE_NS } from '../settings';
import { earlier, later } from '../structures/later';
import { Thread } from './thread';

// The recorder ran the program on a reference core that is very wide and never misses a cache. A thread here goes no
// faster than that core did, and `lateness` says by how much it has fallen behind for good.

const MISPREDICT_NS: f64 = setting('cpu.mispredictCycles') * CYCLE_NS;
export const WRONG_PATH: f64 = CHAINS ? setting('cpu.wrongPath') : 0;
const NEAR_LINES: i64 = 4096;
const REACH: f64 = setting('cpu.reorderWindow') + setting('cpu.fenceReach');
/** A stall hides only the part of a long gap that fits the window, so such a gap is taken in pieces of this length. */
const PIECE: f64 = 32;

// @inline
function step(thread: Thread, gap: f64, chainNs: f64): void {
  const instructions = thread.instructions + gap;
  const referenceAt = thread.referenceAt + chainNs;
  thread.instructions = instructions;
  thread.referenceAt = referenceAt;
  const dispatched = thread.dispatchOf(instructions);
  const lateness = thread.lateness;
  const allowed = referenceAt + lateness;
  if (allowed > dispatched) thread.holdDispatch(allowed, Cause.Chain);
  // Chains that are in the window already go on while something else holds the core up.
  else thread.lateness = later(lateness, dispatched - later(referenceAt, thread.chainsEndAt));
}

function stepInPieces(thread: Thread, gap: f64, chainNs: f64, waitNs: f64): void {
  const pieceNs = (chainNs * PIECE) / gap;
  const endsAt = later(thread.chainsEndAt, thread.referenceAt);
  const growth = later(0, thread.referenceAt + chainNs + waitNs - endsAt) / gap;
  let done: f64 = 0;
  for (; done + PIECE < gap && done < REACH + PIECE; done += PIECE) {
    step(thread, PIECE, pieceNs);
    thread.chainsEndAt = endsAt + growth * (done + PIECE);
  }
  step(thread, gap - done, (chainNs * (gap - done)) / gap);
}

/** Runs the instructions before an event, and counts `own` more as the event's. */
// @inline
export function approach(thread: Thread, gap: u32, chain: u32, wait: u32, own: f64): void {
  if (!CHAINS) {
    thread.instructions += <f64>gap + own;
    return;
  }
  const waitNs = <f64>wait * CYCLE_NS;
  thread.waitNs = waitNs;
  if (gap > 2 * <u32>PIECE) stepInPieces(thread, gap, <f64>chain * CYCLE_NS, waitNs);
  else step(thread, gap, <f64>chain * CYCLE_NS);
  thread.chainsEndAt = later(thread.chainsEndAt, thread.referenceAt + waitNs);
  thread.instructions += own;
}

/** For an event that acts only once everything before it is done. Later instructions start meanwhile. */
export function finishChains(thread: Thread): void {
  thread.stall(thread.readyAt(), Cause.Chain);
}

/** The same, but nothing later starts. */
export function drainChains(thread: Thread): void {
  restart(thread, later(thread.readyAt(), thread.dispatchedAt()), Cause.Chain);
}

/** Nothing after the branch starts until its condition is known and the pipeline has filled again. */
export function mispredict(thread: Thread, dep: u32): void {
  if (WRONG_PATH) thread.wrongPaths.record(thread.instructions, thread.dispatchedAt() - thread.busyNs());
  if (dep) thread.decidingLine = thread.loadLines[(thread.loads - dep) & 255];
  restart(thread, thread.issuedAt(dep) + MISPREDICT_NS, Cause.Branch);
}

/**
 * When a load asks for its line. A wrong path mostly rejoins the right one, and so has asked already for lines that do
 * not depend on the branch. A line near the one that decided the branch is taken to depend on it, as in a search.
 */
// @inline
export function requestedAt(thread: Thread, line: u64, dep: u32): f64 {
  const issued = thread.issuedAt(dep);
  if (!WRONG_PATH || abs(<i64>(line - thread.decidingLine)) < NEAR_LINES) return issued;
  const delay = later(thread.wrongPaths.firstAfter(thread.instructions - WRONG_PATH), thread.blockedDelay);
  const early = later(thread.busyNs() + delay, dep ? thread.loadDoneAt[(thread.loads - dep) & 255] : 0);
  return earlier(issued, early + thread.waitNs);
}

function restart(thread: Thread, time: f64, cause: Cause): void {
  thread.holdDispatch(time, cause);
  thread.referenceAt += thread.waitNs;
  thread.chainsEndAt = thread.referenceAt;
  thread.lateness = time - thread.referenceAt;
}
