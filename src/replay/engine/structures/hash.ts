/** Spreads a key over 32 bits, of which the high ones are the best. */
// @inline
export function hash(key: u64): u32 {
  return <u32>((key * 0x9e3779b97f4a7c15) >> 32);
}

/** Like `hash`, but neighbouring keys look unrelated. */
// @inline
export function scramble(key: u64): u32 {
  const mixed = key * 0x9e3779b97f4a7c15;
  return <u32>(((mixed ^ (mixed >> 29)) * 0xbf58476d1ce4e5b9) >> 32);
}

// @inline
export function scaled(bits: u32, limit: u32): u32 {
  return <u32>((<u64>bits * <u64>limit) >> 32);
}

let draws: u64 = 0;

/** The same sequence in every replay. */
export function randomBelow(limit: u32): u32 {
  return scaled(scramble(++draws), limit);
}

export function chance(probability: f64): bool {
  return <f64>scramble(++draws) < probability * 4294967296.0;
}
