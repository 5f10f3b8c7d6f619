/** Keeps the compiler from dropping the reads. */
const SINK: usize = memory.data(4);

/** Reads memory that is soon needed. WebAssembly has no prefetch, but the host overlaps the misses of such reads. */
// @inline
export function touch(address: usize): void {
  store<u8>(SINK, load<u8>(address));
}
