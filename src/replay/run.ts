import type { StallNs } from './causes.js';

/** Changes whenever the same trace on the same machine can give a different result. */
export const MODEL_VERSION = 4;

export interface MediaBytes {
  readBytes: number;
  writeBytes: number;
}

export interface CacheResult {
  name: string;
  /** Write-backs from the level above count as accesses, but for a victim cache; prefetches do not. */
  hits: number;
  misses: number;
  writebacks: number;
  evictionWritebacks: number;
  flushWritebacks: number;
}

/** An operation includes those nested in it. Percentiles are within 0.8%. */
export interface OperationResult {
  name: string;
  calls: number;
  meanNs: number;
  p50Ns: number;
  p90Ns: number;
  p99Ns: number;
  p999Ns: number;
  maxNs: number;
  /** Over all calls. */
  stallNs: StallNs;
  /** The traffic that began during its calls, which includes evictions of older data. */
  media: MediaBytes;
}

/** All that one line allocates or maps. */
export interface ObjectResult {
  site: string;
  /** What events waited for it. A fence's wait goes to the object that its thread flushed last. */
  stallNs: StallNs;
  /** A block that is written counts for the object that was stored to last in it. */
  media: MediaBytes;
}

/** What a placement has taken from PM to DRAM. */
export interface PlacementResult {
  /** The most at any one time. */
  dramBytes: number;
  /** Of the accesses that the trace makes to PM. */
  dramShare: number;
}

/** Bytes between the controller and a device. Received = absorbed + drained + buffered. */
export interface DeviceTraffic {
  requestedBytes: number;
  receivedBytes: number;
  /** Overwritten while in the write buffer. */
  absorbedBytes: number;
  drainedBytes: number;
  /** Still in the write buffer when the trace ended. */
  bufferedBytes: number;
  /** Blocks that had to be read before they were written. */
  partialBlocks: number;
  levellingStalls: number;
}

export interface WearResult {
  blocksWritten: number;
  mostWrites: number;
  /** If the trace ran over and over: until its hottest block wears out, and with ideal levelling. */
  lifetimeSeconds: number | null;
  levelledLifetimeSeconds: number | null;
}

/** What charts need, and summaries leave out. */
export interface RunDetail {
  /** Per operation, ascending buckets of [mean ns, calls]. */
  latencies: { name: string; buckets: [number, number][] }[];
  /** Stalls by call stack, costliest first. Compute time has no site. */
  sites: { site: string; stallNs: StallNs }[];
  /** Per thread, consecutive stretches of time and what each was spent on. */
  timelines: { thread: number; spans: { startNs: number; endNs: number; stallNs: StallNs }[] }[];
  /** Media writes by address, in ascending bands. */
  wear: { address: string; bytes: number; writes: number; mostWrites: number }[];
}

export interface Run {
  trace: string;
  machine: string;
  events: number;
  /** Until the last thread ends. */
  timeNs: number;
  /** Summed over threads, so it adds up to the threads' times. */
  stallNs: StallNs;
  caches: CacheResult[];
  /** PM media, with what was still in the DIMMs' buffers, but not dirty lines in the caches. */
  media: MediaBytes;
  /** Media bytes written per byte that reached the DIMMs; 0 when none did. */
  writeAmplification: number;
  operations: OperationResult[];
  /** For a trace that has objects; the costliest first. */
  objects?: ObjectResult[];
  /** On a machine with a placement. */
  placement?: PlacementResult;
  threads: { thread: number; timeNs: number; stallNs: StallNs }[];
  pm: DeviceTraffic;
  dram: MediaBytes;
  /** Under memory mode. */
  dramCache?: { hits: number; misses: number };
  hottestBlocks: { address: string; writes: number }[];
  wear: WearResult;
  /** Syncs that the machine makes needless. */
  dropped: { flushes: number; fences: number };
  /** Accesses that had to be ordered after another thread's pending persist. */
  persistConflicts: number;
  /** Under adaptive caching: pages written, and how many ended up uncacheable. */
  adaptive?: { pages: number; uncacheablePages: number };
  warnings: string[];
  detail: RunDetail;
}
