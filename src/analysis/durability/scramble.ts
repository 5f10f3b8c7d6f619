/** Spreads a whole number below 2^53 over 32 bits. */
export function scramble(key: number): number {
  let mixed = Math.imul(key ^ Math.imul(key / 2 ** 32, 0x27d4eb2f), 0x9e3779b1);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}
