import { messageOf } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { defaultSize } from '../../trace/events.js';
import { isStore, KIND_BY_NAME, KIND_NAMES } from '../../trace/kind-names.js';
import { Flag, Kind } from '../../trace/kinds.js';
import { parseRegionLabel } from '../../trace/regions.js';
import { BadRecord, expected, quoted } from '../bad-record.js';
import type { EventSink } from '../sink.js';
import { WORD, Word } from '../word.js';
import { type Cells, COLUMN_NAMES, Column } from './cells.js';

const kindsNamed = (names: string): boolean[] => KIND_NAMES.map((name) => names.split(' ').includes(name));
export const ADDRESS_IS_OPTIONAL = kindsNamed(
  'sfence mfence pcommit begin end strand txbegin txend deepflush compute lfence txjoin txleave fencehint xbegin xend mispredict syscall',
);
const SIZE_IS_REQUIRED = kindsNamed(
  'region unmap txadd txremove txignore clean volatile persistent fault alloc free poolalloc poolfree',
);
const ALL_FLAGS = 0xff;

export function kindNamed(text: string): Kind {
  const kind = KIND_BY_NAME.get(text) ?? KIND_BY_NAME.get(text.trim().toLowerCase());
  if (kind !== undefined) return kind;
  if (text.trim() === '') throw expected('a kind', '');
  throw new BadRecord(`unknown kind ${quoted(text)}; ${suggest(text.slice(0, 40), KIND_NAMES)}`);
}

/** Checks rows with named columns, fills in their defaults, and adds them as events. */
export class RowReader {
  private readonly address = new Word();
  private readonly value = new Word();
  private readonly scratch = new Word();

  constructor(
    private readonly sink: EventSink,
    private readonly cells: Cells,
  ) {}

  read(kind: Kind): void {
    const { sink, cells, address, value } = this;
    const thread = this.thread();
    const gap = this.bounded(Column.Gap, WORD - 1) ?? 0;
    const dep = this.bounded(Column.Dep, 255) ?? 0;
    const flags = this.bounded(Column.Flags, ALL_FLAGS) ?? 0;
    const chain = this.bounded(Column.Chain, WORD - 1) ?? 0;
    const wait = this.bounded(Column.Wait, 0xffff) ?? 0;
    const bytes = cells.bytes();
    const givenSize = this.bounded(Column.Size, Number.MAX_SAFE_INTEGER) ?? bytes?.length;
    const hasAddress = cells.number(Column.Addr, address);
    if (!hasAddress && !ADDRESS_IS_OPTIONAL[kind] && !(flags & Flag.WholeCache) && (kind !== Kind.Rmw || givenSize)) {
      throw expected(`an address for the ${KIND_NAMES[kind]}`, '');
    }
    if (!hasAddress) address.setNumber(0);
    if (address.isNegative) throw new BadRecord('the address is negative');
    if (givenSize === undefined && SIZE_IS_REQUIRED[kind]) throw expected(`a size for the ${KIND_NAMES[kind]}`, '');
    const size = givenSize ?? (kind === Kind.Rmw && !hasAddress ? 0 : kind === Kind.Image ? 8 : defaultSize(kind));
    const hasValue = bytes === undefined && cells.number(Column.Value, value);
    if (hasValue && (isStore(kind) || kind === Kind.Image)) this.fitValue(size);
    if (bytes && bytes.length > size && bytes.subarray(size).some(Boolean)) throw tooWide(size);
    const label = cells.text(Column.Label);
    const site = cells.text(Column.Site);
    if (kind >= Kind.Begin && kind <= Kind.Region && !this.acceptLabel(thread, kind, label)) return;
    sink.add(thread, kind, address, size);
    if (bytes) sink.batch.setBytes(bytes, 0, Math.min(size, bytes.length));
    else if (hasValue) sink.setValue(value);
    else if (isStore(kind) && size > 0) sink.setNoValue();
    sink.setFlag(flags);
    sink.setGap(gap);
    sink.batch.dep[sink.row] = dep;
    sink.batch.chain[sink.row] = chain;
    sink.batch.wait[sink.row] = wait;
    if (site) sink.setSite(site);
    if (kind === Kind.Begin) sink.opened(thread, label);
    else if (label) sink.setLabel(label);
  }

  private thread(): number {
    if (!this.cells.number(Column.Thread, this.scratch)) return 0;
    if (this.scratch.isNegative) throw new BadRecord('the thread is negative');
    return this.sink.threadOf(this.scratch);
  }

  private bounded(column: Column, most: number): number | undefined {
    if (!this.cells.number(column, this.scratch)) return undefined;
    const number = this.scratch.toNumber();
    if (number > most) throw new BadRecord(`${COLUMN_NAMES[column]} must be from 0 to ${most}`);
    return number;
  }

  private fitValue(size: number): void {
    const { value } = this;
    if (size >= 8) return;
    const signed = value.isNegative ? (value.high | 0) * WORD + value.low : value.toNumber();
    if (signed >= 256 ** size || signed < -(256 ** size) / 2) throw tooWide(size);
    value.truncate(size);
  }

  /** False for a row to leave out. */
  private acceptLabel(thread: number, kind: Kind, label: string): boolean {
    if (kind === Kind.Begin && label === '') throw expected("the operation's name as the label", '');
    if (kind === Kind.Region) checkRegionLabel(label);
    if (kind !== Kind.End) return true;
    const open = this.sink.operationsOf(thread);
    if (open.length === 0) {
      this.sink.end(thread, label);
      return false;
    }
    const innermost = this.sink.labels.get(open[open.length - 1]);
    if (label && label !== innermost) throw expected(`the end of ${quoted(innermost)}`, label);
    open.pop();
    return true;
  }
}

function tooWide(size: number): BadRecord {
  return new BadRecord(`the value does not fit in the size of ${size}`);
}

function checkRegionLabel(label: string): void {
  try {
    parseRegionLabel(label);
  } catch (error) {
    throw new BadRecord(messageOf(error));
  }
}
