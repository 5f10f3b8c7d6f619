import { emit } from '../host';
import { Table } from '../structures/table';

const GROUP_BITS: u64 = 3;
const GROUP: u32 = 8;
const HOTTEST = 20;
const BANDS: u32 = 256;

/** Writes per media block. Neighbours share a record, since they tend to be written together. */
export class Wear {
  private readonly groups: Table = new Table(4 * GROUP);

  /** Counts a write, and returns the block's total. */
  add(block: u64): u32 {
    const counter = this.groups.obtain(block >> GROUP_BITS) + 4 * (<u32>block & (GROUP - 1));
    store<u32>(counter, load<u32>(counter) + 1);
    return load<u32>(counter);
  }

  /** Reports the hottest blocks, and the writes in bands of addresses. */
  report(): void {
    const groups = this.groups;
    const blocks = new StaticArray<u64>(HOTTEST + 1);
    const counts = new StaticArray<u32>(HOTTEST + 1);
    const bands = new Table(16);
    const shift = this.bandShift();
    let written: f64 = 0;
    for (let position: u32 = 0; position < groups.capacity; position++) {
      const record = groups.recordAt(position);
      for (let member: u32 = 0; record && member < GROUP; member++) {
        const writes = load<u32>(record + 4 * member);
        if (!writes) continue;
        const block = (groups.keyAt(position) << GROUP_BITS) + member;
        written++;
        const band = bands.obtain(block >> shift);
        store<f64>(band, load<f64>(band) + writes);
        store<f64>(band, max(load<f64>(band, 8), writes), 8);
        let rank = HOTTEST;
        for (
          ;
          rank > 0 && (counts[rank - 1] === writes ? blocks[rank - 1] > block : counts[rank - 1] < writes);
          rank--
        ) {
          blocks[rank] = blocks[rank - 1];
          counts[rank] = counts[rank - 1];
        }
        blocks[rank] = block;
        counts[rank] = writes;
      }
    }
    for (let rank = 0; rank < HOTTEST && counts[rank]; rank++) emitBlock('hottest', rank, blocks[rank], counts[rank]);
    for (let position: u32 = 0; position < bands.capacity; position++) {
      const band = bands.recordAt(position);
      if (!band) continue;
      emitBlock('bands', position, bands.keyAt(position) << shift, load<f64>(band));
      emit('bands', position, 'mostWrites', load<f64>(band, 8));
    }
    emit('totals', 0, 'blocksWritten', written);
    emit('totals', 0, 'blocksPerBand', <f64>((<u64>1) << shift));
  }

  /** The narrowest bands of which at most `BANDS` were written. */
  private bandShift(): u64 {
    const seen = new Table(0);
    let shift: u64 = 0;
    for (; shift === 0 || seen.size > BANDS; shift++) {
      seen.clear();
      for (let position: u32 = 0; position < this.groups.capacity && seen.size <= BANDS; position++) {
        if (this.groups.recordAt(position)) seen.obtain(this.groups.keyAt(position) >> shift);
      }
    }
    return this.groups.size * GROUP <= BANDS ? 0 : shift - 1 + GROUP_BITS;
  }
}

function emitBlock(table: string, row: f64, block: u64, writes: f64): void {
  emit(table, row, 'low', <u32>block);
  emit(table, row, 'high', <u32>(block >> 32));
  emit(table, row, 'writes', writes);
}
