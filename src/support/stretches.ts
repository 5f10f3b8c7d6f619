const BLOCK_STRETCHES = 256;

/** Holds from its start, `high * 2^32 + low`, to that of the next. */
export interface Stretch<Value> {
  readonly low: number;
  readonly high: number;
  value: Value;
  next: Stretch<Value> | undefined;
}

/** The numbers [from, to), which all have one value. */
export interface ValueRange<Value> {
  from: bigint;
  to: bigint;
  value: Value;
}

export function halvesOf(number: bigint): [low: number, high: number] {
  return [Number(number & 0xffffffffn), Number(number >> 32n)];
}

function startOf({ low, high }: Stretch<unknown>): bigint {
  return (BigInt(high) << 32n) | BigInt(low);
}

/** The place of the last stretch that starts at or before a number. */
function placeIn(stretches: readonly Stretch<unknown>[], low: number, high: number): number {
  let place = 0;
  for (let end = stretches.length; end - place > 1; ) {
    const middle = (place + end) >> 1;
    const candidate = stretches[middle];
    if (candidate.high < high || (candidate.high === high && candidate.low <= low)) place = middle;
    else end = middle;
  }
  return place;
}

/**
 * A value for every whole number below 2^85, such as an address, held as stretches of equal values. They lie in short
 * sorted blocks, so a change moves few. A look-up takes the number in halves, and so makes no BigInt.
 */
export class Stretches<Value> {
  private readonly blocks: Stretch<Value>[][];
  /** The first stretch of each block. */
  private readonly firsts: Stretch<Value>[];

  constructor(everywhere: Value) {
    this.firsts = [{ low: 0, high: 0, value: everywhere, next: undefined }];
    this.blocks = [[...this.firsts]];
  }

  at(low: number, high: number): Stretch<Value> {
    const block = this.blocks[placeIn(this.firsts, low, high)];
    return block[placeIn(block, low, high)];
  }

  valueAt(number: bigint): Value {
    return this.at(...halvesOf(number)).value;
  }

  /** [from, to) in ascending parts. */
  within(from: bigint, to: bigint): ValueRange<Value>[] {
    const ranges: ValueRange<Value>[] = [];
    for (let stretch = this.at(...halvesOf(from)); from < to; stretch = stretch.next as Stretch<Value>) {
      const end = stretch.next ? startOf(stretch.next) : to;
      ranges.push({ from, to: end < to ? end : to, value: stretch.value });
      from = end;
    }
    return ranges;
  }

  /** Gives each number of [from, to) a new value, which may depend on its old one. */
  change(from: bigint, to: bigint, newValue: (old: Value) => Value): void {
    if (from >= to) return;
    const [first, end] = [this.split(from), this.split(to)];
    for (let stretch = first; stretch !== end; stretch = stretch.next as Stretch<Value>) {
      stretch.value = newValue(stretch.value);
    }
    const after = end.next;
    let kept = from > 0n ? this.at(...halvesOf(from - 1n)) : first;
    for (let stretch = kept.next; stretch && stretch !== after; stretch = kept.next) {
      if (stretch.value === kept.value) this.removeAfter(kept, stretch);
      else kept = stretch;
    }
  }

  /** The stretch that starts at a number, which is made if need be. */
  private split(start: bigint): Stretch<Value> {
    const [low, high] = halvesOf(start);
    const index = placeIn(this.firsts, low, high);
    const block = this.blocks[index];
    const place = placeIn(block, low, high);
    const before = block[place];
    if (before.low === low && before.high === high) return before;
    before.next = { low, high, value: before.value, next: before.next };
    block.splice(place + 1, 0, before.next);
    if (block.length > BLOCK_STRETCHES) {
      const upper = block.splice(BLOCK_STRETCHES / 2);
      this.blocks.splice(index + 1, 0, upper);
      this.firsts.splice(index + 1, 0, upper[0]);
    }
    return before.next;
  }

  private removeAfter(before: Stretch<Value>, { low, high, next }: Stretch<Value>): void {
    before.next = next;
    const index = placeIn(this.firsts, low, high);
    const block = this.blocks[index];
    block.splice(placeIn(block, low, high), 1);
    if (block.length > 0) this.firsts[index] = block[0];
    else for (const list of [this.blocks, this.firsts]) list.splice(index, 1);
  }
}
