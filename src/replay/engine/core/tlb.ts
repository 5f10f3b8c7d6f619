import { setting } from '../host';
import { count, DRAM_LINE, linesShift } from '../settings';

const PM_SHIFT: u64 = linesShift('cpu.tlb.pageBytes');
const DRAM_SHIFT: u64 = setting('cpu.tlb.dramPageBytes') ? linesShift('cpu.tlb.dramPageBytes') : PM_SHIFT;
const NEAR_ENTRIES: i32 = count('cpu.tlb.nearEntries');
const NEAR_MISS_NS: f64 = setting('cpu.tlb.nearMissNs');
const WALK_NS: f64 = setting('cpu.tlb.missNs');
/** A line of a page table maps eight pages. */
const TABLE_SHIFT: u64 = 3;
const TABLE_LINES: i32 = count('cpu.tlb.tablePages') >> <i32>TABLE_SHIFT;
const TABLE_MISS_NS: f64 = setting('cpu.tlb.tableMissNs');
/** A heap page can have objects in both memories. Those are two pages, which must not always meet in one entry. */
const DRAM_PAGE_OFFSET: u64 = 1000;

// @inline
function pageOf(line: u64): u64 {
  return line & DRAM_LINE ? (line >> DRAM_SHIFT) + DRAM_PAGE_OFFSET : line >> PM_SHIFT;
}

// @inline
function tagOf(key: u64): u32 {
  return <u32>(key ^ (key >> 32)) + 1;
}

/** Whether a table with one place for each key holds it. It does from now on. */
// @inline
function holds(table: StaticArray<u32>, key: u64): bool {
  const entry = <u32>key % <u32>table.length;
  const tag = tagOf(key);
  if (table[entry] === tag) return true;
  table[entry] = tag;
  return false;
}

/** The pages that a core can translate at once, and those whose entries a page walk finds in the caches. */
export class Tlb {
  private readonly near: StaticArray<u32> = new StaticArray<u32>(NEAR_ENTRIES);
  private readonly pages: StaticArray<u32> = new StaticArray<u32>(count('cpu.tlb.entries'));
  private readonly leafTables: StaticArray<u32> = new StaticArray<u32>(TABLE_LINES);
  /** A walk reads more than one table, above all in a virtual machine, and the others stay cached for longer. */
  private readonly otherTables: StaticArray<u32> = new StaticArray<u32>(4 * TABLE_LINES);

  /** The time that it takes to translate the line's address. */
  @inline translationNs(line: u64): f64 {
    const page = pageOf(line);
    if (NEAR_ENTRIES && holds(this.near, page)) return 0;
    if (holds(this.pages, page)) return NEAR_ENTRIES ? NEAR_MISS_NS : 0;
    return TABLE_LINES ? this.walkNs(page >> TABLE_SHIFT) : WALK_NS;
  }

  @inline needsWalk(line: u64): bool {
    const page = pageOf(line);
    return this.pages[<u32>page % <u32>this.pages.length] !== tagOf(page);
  }

  private walkNs(table: u64): f64 {
    const misses = i32(!holds(this.leafTables, table)) + i32(!holds(this.otherTables, table));
    return WALK_NS + misses * TABLE_MISS_NS;
  }
}
