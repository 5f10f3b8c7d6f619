// WebAssembly has no prefetch, but the host overlaps the misses of plain reads that follow one another closely. So
// addresses that are soon needed are listed first, by the functions whose names start with `willNeed`, and then
// `touchNeeded` reads them in a loop that does nothing else.

const MOST_LISTED: u32 = 2048;
const LISTED: usize = memory.data(4 * (MOST_LISTED + 4), 64);
let listed: u32 = 0;
/** Keeps the compiler from dropping the reads. */
const SINK: usize = memory.data(4);

/** If too many are listed, some are left out. */
// @inline
export function willNeed(address: usize): void {
  store<usize>(LISTED + 4 * (listed++ % MOST_LISTED), address);
}

/** Lists the host's lines of a record of up to 160 bytes. */
// @inline
export function willNeedRecord(address: usize, bytes: u32): void {
  const at = LISTED + 4 * (listed % MOST_LISTED);
  store<usize>(at, address);
  store<usize>(at, address + bytes - 1, 4);
  store<usize>(at, address + (bytes >> 1), 8);
  listed += 2 + u32(bytes > 128);
}

export function touchNeeded(): void {
  let read: u32 = 0;
  for (let at = LISTED, end = LISTED + 4 * min(listed, MOST_LISTED); at < end; at += 16) {
    read ^= load<u8>(load<usize>(at)) ^ load<u8>(load<usize>(at, 4));
    read ^= load<u8>(load<usize>(at, 8)) ^ load<u8>(load<usize>(at, 12));
  }
  store<u32>(SINK, read);
  listed = 0;
}

/** Reads a stretch of memory at once, which the host's prefetcher would be slow to start on. */
export function touchRange(first: usize, end: usize): void {
  for (let address = first; address < end; address += 64) willNeed(address);
  touchNeeded();
}
