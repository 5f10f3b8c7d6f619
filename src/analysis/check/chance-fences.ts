import { Stage } from '../durability/pieces.js';
import type { Ledger } from './ledger.js';
import type { RuleTally } from './tally.js';

/** The stores of one thread that only a locked instruction has completed since its last real fence. */
interface Doubts {
  /** By one that the program cannot count on: in `exit`, or in the dynamic linker. */
  unfenced: RuleTally;
  incidental: RuleTally;
}

/**
 * A locked instruction completes a flush, but one that has nothing to do with it may be gone from the next version
 * of a library. Such stores are in doubt until the thread fences, which clears them, or their operation ends.
 */
export class ChanceFences {
  private readonly doubts = new Map<number, Doubts>();
  private readonly exiting = new Set<number>();

  constructor(private readonly ledger: Ledger) {}

  /** The event in hand, a locked instruction outside PM, has made the piece durable. Returns if it does not count. */
  completed(piece: number): boolean {
    const { ledger } = this;
    const { pieces, site, thread } = ledger.durability;
    if (pieces.stage[piece] === Stage.Accepted || !ledger.matters(piece)) return false;
    const { inExit, inLinker, ownFunction } = ledger.stacks.of(site);
    if (!inExit && ownFunction !== undefined) {
      if (site === 0 || ownFunction === ledger.stacks.of(thread.flushSite).userFunction) return false;
      if (ownFunction === ledger.stacks.of(pieces.site[piece]).userFunction) return false;
    }
    const doubts = this.doubts.get(thread.index) ?? {
      unfenced: ledger.tallies['not-fenced'].draft(),
      incidental: ledger.tallies['incidental-fence'].draft(),
    };
    this.doubts.set(thread.index, doubts);
    doubts[inExit || inLinker ? 'unfenced' : 'incidental'].add(ledger.atPiece(piece));
    return inExit || inLinker;
  }

  /** Follows a locked instruction outside PM. */
  locked(): void {
    const { thread, site } = this.ledger.durability;
    const doubts = this.doubts.get(thread.index);
    const { inExit, inLinker } = this.ledger.stacks.of(site);
    if (inExit && !this.exiting.has(thread.index)) {
      // A handler's fence serves the handler's own flushes, not those from before.
      this.exiting.add(thread.index);
      this.settle(thread.index);
    } else if (!inExit && !inLinker && doubts?.unfenced.groups.size) {
      doubts.incidental.absorb(doubts.unfenced);
      doubts.unfenced = doubts.unfenced.draft();
    }
  }

  /** Follows a fence that the program meant. Returns whether it cleared any doubt. */
  fenced(thread: number): boolean {
    return this.doubts.size > 0 && this.doubts.delete(thread);
  }

  operationEnded(thread: number): void {
    const doubts = this.doubts.size > 0 ? this.doubts.get(thread) : undefined;
    if (!doubts) return;
    this.ledger.tallies['incidental-fence'].absorb(doubts.incidental);
    doubts.incidental = doubts.incidental.draft();
    if (doubts.unfenced.groups.size === 0) this.doubts.delete(thread);
  }

  /** No fence of the thread can come in time any more. */
  settle(thread: number): void {
    this.operationEnded(thread);
    const doubts = this.doubts.get(thread);
    if (doubts) this.ledger.tallies['not-fenced'].absorb(doubts.unfenced);
    this.doubts.delete(thread);
  }

  finish(): void {
    for (const thread of this.doubts.keys()) this.settle(thread);
  }
}
