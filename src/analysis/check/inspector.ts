import type { Machine } from '../../machine/schema.js';
import type { EventBatch } from '../../trace/batch.js';
import { isFence } from '../../trace/kind-names.js';
import { Kind } from '../../trace/kinds.js';
import { OBJECT_EVENTS } from '../../trace/objects/object-map.js';
import type { Trace } from '../../trace/trace.js';
import { Durability, Effect } from '../durability/durability.js';
import type { VolatileSites } from '../durability/heap.js';
import type { LineTable } from '../durability/line-table.js';
import { type Pieces, Stage } from '../durability/pieces.js';
import type { PieceListener } from '../durability/write-path.js';
import { ChanceFences } from './chance-fences.js';
import { Ledger } from './ledger.js';
import { MediaHabits } from './media-habits.js';
import { Occurrence } from './occurrence.js';
import { Races } from './races/races.js';
import type { RuleName } from './rules.js';
import { type Suppression, Suppressor } from './suppressions.js';
import { TransactionRules } from './transaction-rules.js';
import { StoredValues } from './values.js';
import { Waste } from './waste.js';

// A plain number, since an imported enum costs a property load in the inner loop.
const LOAD: number = Kind.Load;

const RULE_OF_STAGE: Record<Stage, RuleName> = {
  [Stage.Dirty]: 'not-flushed',
  [Stage.Dropped]: 'not-flushed',
  [Stage.Flushed]: 'not-fenced',
  [Stage.Streamed]: 'not-fenced',
  [Stage.Accepted]: 'not-committed',
};

export interface Inspection {
  machine: Machine;
  suppressions: readonly Suppression[];
  reportsOverwrites: boolean;
  /** What earlier readings of the trace have learnt. */
  volatileSites?: VolatileSites;
  valueLines?: LineTable;
}

/** Takes a stream of batches to the rules, and itself judges stores that are lost or late. */
export class Inspector implements PieceListener {
  readonly ledger: Ledger;
  readonly suppressors: Suppressor[];
  events = 0;
  hasThreads = false;
  private readonly durability: Durability;
  private readonly pieces: Pieces;
  private readonly values: StoredValues;
  private readonly waste: Waste;
  private readonly transactions: TransactionRules;
  private readonly fences: ChanceFences;
  private readonly habits: MediaHabits;
  private readonly reportsOverwrites: boolean;
  /** From the first sign of a second thread on. */
  private races: Races | undefined;
  private firstThread = -1;
  private batch!: EventBatch;
  private row = 0;
  /** Whether the event in hand is a locked instruction outside PM. */
  private locksDram = false;
  /** Whether the piece that is about to be stored takes another's place. */
  private hasOverwritten = false;

  constructor(
    private readonly trace: Trace,
    { machine, suppressions, reportsOverwrites, volatileSites, valueLines }: Inspection,
  ) {
    this.reportsOverwrites = reportsOverwrites;
    this.suppressors = suppressions.map((suppression) => new Suppressor(suppression));
    this.durability = new Durability(trace, machine, this, volatileSites);
    this.pieces = this.durability.pieces;
    this.values = new StoredValues(this.durability, !trace.info.unrecorded.includes('initial-contents'), valueLines);
    this.ledger = new Ledger(trace, this.durability, this.values, this.suppressors);
    const { tallies } = this.ledger;
    this.waste = new Waste(this.ledger);
    this.transactions = new TransactionRules(this.ledger);
    this.fences = new ChanceFences(this.ledger);
    this.habits = new MediaHabits(machine, tallies['repeated-persist'], tallies['partial-block']);
  }

  feed(batch: EventBatch): void {
    const { kind: kinds, site: sites, length } = batch;
    if (!this.hasThreads) this.lookForThreads(batch);
    const { events, races, transactions } = this;
    const addCalls = this.ledger.stacks.addCalls();
    this.batch = batch;
    for (let row = 0; row < length; row++) {
      const isLoad = kinds[row] === LOAD;
      const call = addCalls[sites[row]];
      if (call > 0 || !isLoad) transactions.follow(batch, row, events + row, call);
      if (!isLoad) this.step(batch, row, events + row);
      else if (races) races.loaded(batch, row, events + row);
    }
    this.events += length;
  }

  /** Reports what is left when the trace ends. */
  finish(): void {
    const { ledger } = this;
    const { tallies } = ledger;
    const isCut = this.trace.info.cut !== undefined;
    for (const piece of this.durability.pending()) {
      if (this.pieces.excused[piece]) continue;
      if (isCut) tallies['pending-at-cut'].add(ledger.atPiece(piece), true);
      else this.unmapped(piece);
    }
    this.transactions.finish(isCut);
    if (!isCut) this.fences.finish();
    const atEnd = Object.assign(new Occurrence(), { event: this.events });
    if (isCut) tallies['trace-cut'].add(atEnd);
    if (!this.durability.storesToPm) tallies['no-pm'].add(atEnd);
    this.waste.finish(this.hasThreads);
  }

  stored(piece: number, offset: number): void {
    const { operations } = this.durability.thread;
    this.pieces.tag[piece] = operations.length > 0 ? operations[0] : -1;
    this.pieces.mark[piece] = this.hasOverwritten || this.batch.kind[this.row] === Kind.Rmw ? 1 : 0;
    this.hasOverwritten = false;
    if (this.values.isActive) this.values.store(piece, this.batch, this.row, offset);
    this.transactions.stored(piece);
    this.races?.stored(piece);
  }

  durable(piece: number): void {
    const isUnfenced = this.locksDram && this.fences.completed(piece);
    if (!isUnfenced) this.reportIfLate(piece);
    this.races?.durable(piece);
    if (this.values.isActive) this.values.persist(piece);
  }

  overwritten(piece: number): void {
    const { ledger, pieces } = this;
    // memset stores some bytes twice, and the second store puts nothing back.
    this.hasOverwritten ||= pieces.mark[piece] === 1 || !this.values.isDurableValue(piece);
    this.reportIfLate(piece);
    if (this.reportsOverwrites && !pieces.excused[piece]) ledger.tallies.overwritten.add(ledger.atPiece(piece));
    this.races?.overwritten(piece);
    if (!this.values.isActive) return;
    if (this.batch.kind[this.row] === Kind.Rmw && ledger.matters(piece)) this.values.lock(piece, ledger.atPiece(piece));
    this.values.overwrite(piece);
  }

  excused(piece: number): void {
    this.races?.excused(piece);
    this.values.dropOrigin(piece);
  }

  unmapped(piece: number): void {
    const { ledger } = this;
    const rule = RULE_OF_STAGE[this.pieces.stage[piece] as Stage];
    ledger.tallies[this.values.restores(piece) ? 'unflushed-restore' : rule].add(ledger.atPiece(piece), true);
    const origin = this.values.originOf(piece);
    if (origin) ledger.tallies[rule].add(origin, true);
  }

  sent(line: number, mapping: number): void {
    const at = this.ledger.atEvent();
    at.mapping = mapping;
    at.place = line;
    this.habits.send(at);
  }

  private step(batch: EventBatch, row: number, event: number): void {
    const { durability } = this;
    const kind = batch.kind[row];
    this.row = row;
    if (kind === Kind.Rmw) this.stepLocked(batch, row, event);
    else {
      const effect = durability.step(batch, row, event);
      const clearsDoubt = isFence(kind) && this.fences.fenced(durability.thread.index);
      if (effect !== Effect.Needed && !clearsDoubt) this.waste.report(batch, row, effect);
      else if (kind >= Kind.Msync) this.stepRare(batch, row, kind);
    }
    this.races?.stepped(batch, row);
  }

  private stepLocked(batch: EventBatch, row: number, event: number): void {
    const { durability, values, fences } = this;
    const isPm = batch.size[row] > 0 && durability.isPm(batch, row);
    if (isPm) this.races?.loaded(batch, row, event);
    this.locksDram = !isPm;
    durability.step(batch, row, event, isPm && values.isActive && values.changesNothing(batch, row));
    this.locksDram = false;
    if (isPm) fences.fenced(durability.thread.index);
    else fences.locked();
  }

  private stepRare(batch: EventBatch, row: number, kind: Kind): void {
    const { fences, values } = this;
    const { index, operations } = this.durability.thread;
    if (OBJECT_EVENTS.includes(kind)) this.ledger.objects.step(batch, row);
    if (kind === Kind.End && operations.length === 0) fences.operationEnded(index);
    else if (kind === Kind.FlushHint) this.waste.report(batch, row, this.durability.hintEffect);
    else if (kind === Kind.Unmap) fences.settle(index);
    else if (kind === Kind.Msync || kind === Kind.FenceHint || kind === Kind.DeepFlush || kind === Kind.XEnd)
      fences.fenced(index);
    else if (kind === Kind.Image && values.isActive) values.takeImage(batch, row);
    else if (kind === Kind.Alloc && values.isActive) values.forget(batch, row);
    else if (kind >= Kind.TxBegin) this.transactions.step(batch, row);
  }

  private reportIfLate(piece: number): void {
    const { pieces, ledger } = this;
    if (pieces.tag[piece] < 0 || pieces.excused[piece]) return;
    const thread = this.durability.threads.all[pieces.thread[piece]];
    if (thread.operations.length > 0 && thread.operationAt < pieces.event[piece]) return;
    if (ledger.matters(piece)) ledger.tallies['late-persist'].add(ledger.atPiece(piece));
  }

  private lookForThreads({ thread, length }: EventBatch): void {
    if (this.firstThread < 0 && length > 0) this.firstThread = thread[0];
    const known = this.trace.info.threads;
    if (known !== undefined) this.hasThreads = known > 1;
    else for (let row = 0; row < length; row++) this.hasThreads ||= thread[row] !== this.firstThread;
    if (this.hasThreads) this.races = new Races(this.ledger);
  }
}
