import { ObjectMap } from '../../trace/objects/object-map.js';
import type { Trace } from '../../trace/trace.js';
import type { Durability } from '../durability/durability.js';
import { NOWHERE, Occurrence } from './occurrence.js';
import { RULE_NAMES, type RuleName } from './rules.js';
import { TraitsOfStacks } from './stack-traits.js';
import type { Suppressor } from './suppressions.js';
import { RuleTally } from './tally.js';
import type { StoredValues } from './values.js';

/** What the rules share: the state of the trace, and where they enter what they find. */
export class Ledger {
  readonly tallies: Record<RuleName, RuleTally>;
  readonly possibleRaces: RuleTally;
  readonly stacks: TraitsOfStacks;
  readonly objects: ObjectMap;
  private readonly at = new Occurrence();

  constructor(
    readonly trace: Trace,
    readonly durability: Durability,
    readonly values: StoredValues,
    suppressors: readonly Suppressor[],
  ) {
    this.objects = new ObjectMap(trace);
    const tallies = RULE_NAMES.map((rule) => [rule, new RuleTally(rule, trace, durability, this.objects, suppressors)]);
    this.tallies = Object.fromEntries(tallies) as Record<RuleName, RuleTally>;
    this.possibleRaces = this.tallies['persist-race'].draft();
    this.stacks = new TraitsOfStacks(trace);
  }

  /** The event in hand. Like `atPiece`, it fills in one object again and again. */
  atEvent(): Occurrence {
    const { at } = this;
    const { thread, event, site } = this.durability;
    at.site = site;
    at.event = event;
    at.thread = thread.id;
    at.operation = thread.operations.length > 0 ? thread.operations[0] : -1;
    at.mapping = NOWHERE;
    at.bytes = 0;
    at.reader = -1;
    return at;
  }

  /** A store that is about to be blamed, so its values may matter. A piece's tag is its outermost operation, or -1. */
  atPiece(piece: number): Occurrence {
    const { at } = this;
    const { pieces, threads } = this.durability;
    if (pieces.mark[piece]) this.values.want(pieces.line[piece]);
    at.site = pieces.site[piece];
    at.event = pieces.event[piece];
    at.thread = threads.all[pieces.thread[piece]].id;
    at.operation = pieces.tag[piece];
    at.mapping = pieces.mapping[piece];
    at.place = pieces.placeOf(piece);
    at.bytes = pieces.bytesOf(piece);
    at.reader = -1;
    return at;
  }

  /** Whether losing the piece would lose anything that the program means to keep. */
  matters(piece: number): boolean {
    return !this.durability.pieces.excused[piece] && !this.values.restores(piece);
  }
}
