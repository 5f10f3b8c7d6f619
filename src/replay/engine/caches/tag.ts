/** A tag is `(line + 1) << 1 | DIRTY`, and 0 in an empty way. */
export const DIRTY: u64 = 1;
/** Set in what an access returns on a miss. */
export const MISSED: u64 = (<u64>1) << 63;

// @inline
export function lineOfTag(tag: u64): u64 {
  return ((tag & ~MISSED) >> 1) - 1;
}

// @inline
export function cleanTag(line: u64): u64 {
  return (line + 1) << 1;
}

// @inline
export function isTagOf(tag: u64, line: u64): bool {
  return (tag & ~DIRTY) === cleanTag(line);
}
