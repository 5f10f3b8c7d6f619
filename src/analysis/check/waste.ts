import type { EventBatch } from '../../trace/batch.js';
import { isFence } from '../../trace/kind-names.js';
import { Flag, Kind } from '../../trace/kinds.js';
import { Effect } from '../durability/durability.js';
import type { Ledger } from './ledger.js';
import { IN_DRAM } from './occurrence.js';
import type { RuleTally } from './tally.js';

/** Reports flushes and fences that achieved nothing. */
export class Waste {
  /** An mfence may be there to order loads, which matters only if the trace turns out to have several threads. */
  private readonly idleMfences: RuleTally;
  /** Hints stand for the program's flushes only if it turns out to execute none. */
  private readonly redundantHints: RuleTally;
  private readonly volatileHints: RuleTally;

  constructor(private readonly ledger: Ledger) {
    this.idleMfences = ledger.tallies['redundant-fence'].draft();
    this.redundantHints = ledger.tallies['redundant-flush'].draft();
    this.volatileHints = ledger.tallies['volatile-flush'].draft();
  }

  report(batch: EventBatch, row: number, effect: Effect): void {
    const { tallies, durability } = this.ledger;
    const { places } = durability;
    const kind = batch.kind[row];
    const at = this.ledger.atEvent();
    if (isFence(kind)) {
      (kind === Kind.Sfence ? tallies['redundant-fence'] : this.idleMfences).add(at);
      return;
    }
    if (!(batch.flags[row] & Flag.WholeCache)) {
      places.seek(batch.addr[2 * row], batch.addr[2 * row + 1], 0);
      const mapping = batch.flags[row] & Flag.Dram ? undefined : places.mapping;
      at.mapping = mapping?.id ?? IN_DRAM;
      at.place = mapping ? places.place : batch.addr[2 * row];
      at.high = batch.addr[2 * row + 1];
    }
    if (kind === Kind.FlushHint) {
      if (effect === Effect.Redundant) this.redundantHints.add(at);
      if (effect === Effect.Volatile) this.volatileHints.add(at);
    } else if (effect === Effect.Redundant) tallies['redundant-flush'].add(at);
    else tallies[effect === Effect.Volatile ? 'volatile-flush' : 'eadr-flush'].add(at);
  }

  finish(hasThreads: boolean): void {
    const { tallies, durability } = this.ledger;
    if (!hasThreads) tallies['redundant-fence'].absorb(this.idleMfences);
    if (durability.executesFlushes) return;
    for (const hints of [this.redundantHints, this.volatileHints]) tallies[hints.rule].absorb(hints);
  }
}
