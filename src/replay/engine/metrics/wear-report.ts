import { emit } from '../host';
import { Counters } from '../structures/counters';
import { Table } from '../structures/table';

// What a run says about wear: the hottest blocks, and the writes in bands of addresses.

const HOTTEST = 20;
const MOST_BANDS: u32 = 256;
/** A band has one block if that many fit, and otherwise at least eight. */
const LEAST_BAND_BITS: u64 = 3;

/** The most written blocks so far, hottest first; of two that are as hot, the lower comes first. */
class Hottest {
  private readonly blocks: StaticArray<u64> = new StaticArray<u64>(HOTTEST + 1);
  private readonly writes: StaticArray<u32> = new StaticArray<u32>(HOTTEST + 1);

  @inline offer(block: u64, writes: u32): void {
    let rank = HOTTEST;
    for (; rank > 0 && this.isColder(rank - 1, block, writes); rank--) {
      this.blocks[rank] = this.blocks[rank - 1];
      this.writes[rank] = this.writes[rank - 1];
    }
    this.blocks[rank] = block;
    this.writes[rank] = writes;
  }

  report(): void {
    for (let rank = 0; rank < HOTTEST && this.writes[rank]; rank++) {
      emitBlock('hottest', rank, this.blocks[rank], this.writes[rank]);
    }
  }

  @inline private isColder(rank: i32, block: u64, writes: u32): bool {
    return this.writes[rank] === writes ? this.blocks[rank] > block : this.writes[rank] < writes;
  }
}

@unmanaged
class Band {
  writes: f64 = 0;
  mostWrites: u32 = 0;
}

/** Bands of `1 << bits` blocks. They double in width whenever more than `MOST_BANDS` have been written. */
class Bands {
  written: Table = new Table(offsetof<Band>());
  private spare: Table = new Table(offsetof<Band>());

  constructor(public bits: u64) {}

  @inline add(block: u64, writes: u32): void {
    addTo(this.written, block >> this.bits, writes, writes);
    while (this.written.size > MOST_BANDS) this.widen();
  }

  report(): void {
    for (let position: u32 = 0; position < this.written.capacity; position++) {
      const record = this.written.recordAt(position);
      if (!record) continue;
      emitBlock('bands', position, this.written.keyAt(position) << this.bits, changetype<Band>(record).writes);
      emit('bands', position, 'mostWrites', changetype<Band>(record).mostWrites);
    }
    emit('totals', 0, 'blocksPerBand', <f64>((<u64>1) << this.bits));
  }

  private widen(): void {
    const narrow = this.written;
    this.written = this.spare;
    this.spare = narrow;
    this.bits++;
    for (let position: u32 = 0; position < narrow.capacity; position++) {
      if (!narrow.recordAt(position)) continue;
      const band = changetype<Band>(narrow.recordAt(position));
      addTo(this.written, narrow.keyAt(position) >> 1, band.writes, band.mostWrites);
    }
    narrow.clear();
  }
}

// @inline
function addTo(bands: Table, number: u64, writes: f64, mostWrites: u32): void {
  const band = changetype<Band>(bands.obtain(number));
  band.writes += writes;
  band.mostWrites = max(band.mostWrites, mostWrites);
}

function emitBlock(table: string, row: f64, block: u64, writes: f64): void {
  emit(table, row, 'low', <u32>block);
  emit(table, row, 'high', <u32>(block >> 32));
  emit(table, row, 'writes', writes);
}

// AssemblyScript has no closures, so what the visitors fill in is declared here.
const hottest = new Hottest();
let bands = new Bands(LEAST_BAND_BITS);
let blocksWritten: f64 = 0;

export function reportWear(writesByBlock: Counters): void {
  writesByBlock.forEach((block: u64, writes: u32): void => {
    blocksWritten++;
    hottest.offer(block, writes);
    bands.add(block, writes);
  });
  if (bands.bits === LEAST_BAND_BITS && bands.written.size <= MOST_BANDS >> <u32>LEAST_BAND_BITS) {
    bands = new Bands(0);
    writesByBlock.forEach((block: u64, writes: u32): void => {
      bands.add(block, writes);
    });
  }
  hottest.report();
  bands.report();
  emit('totals', 0, 'blocksWritten', blocksWritten);
}
