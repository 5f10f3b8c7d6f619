// What the engine and its host both need to know. The engine compiles this file too, so it holds enums only.

/** Every nanosecond of a thread has exactly one of these causes. */
export enum Cause {
  Compute = 0,
  Cache = 1,
  Coherence = 2,
  PmRead = 3,
  DramRead = 4,
  StoreMiss = 5,
  WriteQueue = 6,
  Flush = 7,
  Fence = 8,
  Atomic = 9,
  Sync = 10,
  PersistOrder = 11,
  Log = 12,
  PageFault = 13,
  Wait = 14,
  Lookahead = 15,
  Chain = 16,
  Branch = 17,
  Syscall = 18,
  HyperThread = 19,
}

/** A thread's account has a slot for each cause, and then these. */
export enum Slot {
  MediaRead = 20,
  MediaWrite = 21,
  Count = 22,
}

/** What an address is backed by and, for PM, how it is cached. */
export enum Space {
  WriteBack = 0,
  Dram = 1,
  Log = 2,
  WriteThrough = 3,
  WriteCombining = 4,
  Uncacheable = 5,
  Adaptive = 6,
}
