// The replay engine compiles this file too, so it holds enums only. The numbers are stored in traces: only append.

/** What an event is. docs/trace-format.md says which columns each kind uses. */
export enum Kind {
  Load = 0,
  Store = 1,
  NtStore = 2,
  /** A locked instruction: a fence, a load and a store. Size 0 means only its ordering was recorded. */
  Rmw = 3,
  Prefetch = 4,
  /** Every flush covers the lines of [addr, addr + size), and at least the line of addr. */
  Clflush = 5,
  Clflushopt = 6,
  Clwb = 7,
  /** A flush whose instruction was not recorded; ordered like clwb. */
  Flush = 8,
  Sfence = 9,
  Mfence = 10,
  Pcommit = 11,
  /** Makes the pages of [addr, addr + size) durable before it returns. */
  Msync = 12,
  /** Opens the operation `label` on this thread. */
  Begin = 13,
  /** Closes the thread's innermost open operation; `label` repeats its name or is empty. */
  End = 14,
  /** Maps [addr, addr + size). See regions.ts for `label`; `value` is the offset in the file. */
  Region = 15,
  /** Waits for every earlier release of the object `addr`. */
  Acquire = 16,
  Release = 17,
  Strand = 18,
  /** Ends the mapping of [addr, addr + size). */
  Unmap = 19,
  /** Initial contents of [addr, addr + size), carried like a store's bytes. What no image covers starts as zeros. */
  Image = 20,
  /** Without a `label` a transaction is the thread's own, and with one it has that name. Either kind may nest. */
  TxBegin = 21,
  TxEnd = 22,
  TxAdd = 23,
  TxRemove = 24,
  /** From now on, stores to the range need no transaction range. */
  TxIgnore = 25,
  /** The program declares that the earlier stores to the range need not persist. */
  Clean = 26,
  /** The program declares the range volatile (a lock inside a pool), until `Persistent` or `Region` covers it. */
  Volatile = 27,
  Persistent = 28,
  /** Drains the memory controllers' write queues through the kernel (pmem_deep_drain). */
  DeepFlush = 29,
  /** Drops the lines of the range from the caches without writing them back. */
  Invalidate = 30,
  /** No access: it only carries `gap` instructions. */
  Compute = 31,
  /** No load passes it in either direction. It orders no store or flush. */
  Lfence = 32,
  /** The first access to the page [addr, addr + size) of a mapping comes next. */
  Fault = 33,
  /** The program has been given the heap object [addr, addr + size). It replaces any that it overlaps. */
  Alloc = 34,
  /** The program gives the range back, so the earlier stores to it need not persist. */
  Free = 35,
  /** The thread joins or leaves the transaction named `label`. Beginning one joins it too. */
  TxJoin = 36,
  TxLeave = 37,
  /** These order stores as a clwb and an sfence do, but no instruction of the trace: they are not counted or timed. */
  FlushHint = 38,
  FenceHint = 39,
  /** A hardware transaction that commits. Its stores become visible together, and its end is a fence. */
  XBegin = 40,
  XEnd = 41,
  // The next four serve timing alone. None is an instruction: the one that it tells of is the last of its `gap`.
  /** A branch that a predictor with a long history got wrong. `dep` and `wait` are those of its condition. */
  Mispredict = 42,
  /** Accesses outside PM that missed the recorder's small cache. A `DramLoad` counts as a load for `dep`. */
  DramLoad = 43,
  DramStore = 44,
  /** A system call that no other event stands for. */
  Syscall = 45,
  /** As `Alloc` and `Free`, for an object inside a mapped pool. They only name data, and say nothing of durability. */
  PoolAlloc = 46,
  PoolFree = 47,
}

/** Bits of the `flags` column. */
export enum Flag {
  /** A store whose bytes were not recorded. */
  NoValue = 1,
  /** A store that the kernel made for the program, as in read(). */
  Kernel = 2,
  /** A flush or invalidate of the whole cache, whatever its address. */
  WholeCache = 4,
  /** A fault on a page that its file has no data for yet, so that the kernel zeroes it. */
  Unwritten = 8,
  /** A fault that happens where pages are 2 MiB. Those without this flag happen where they are smaller. */
  HugePage = 16,
  /** An access, flush or allocation in DRAM, whatever region covers it: on a heap, PM and DRAM lie side by side. */
  Dram = 32,
  /** A store that cannot tear, however wide (movdir64b). */
  Whole = 64,
  /** A flush or fence that also serves stores which the recording skipped, so it is not wasted. */
  AfterSkip = 128,
}
