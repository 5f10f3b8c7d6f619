/** Mixes two whole numbers into 32 bits, so that an invariant can work out again what an operation chose. */
export function mix(first: number, second: number): number {
  let bits = Math.imul(first ^ (first >>> 16), 0x9e3779b1) ^ Math.imul(second + 1, 0x85ebca77);
  bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
  bits = Math.imul(bits ^ (bits >>> 12), 0x297a2d39);
  return (bits ^ (bits >>> 15)) >>> 0;
}

/** Test data that differs with `id`. No byte is zero, so a store that was lost always shows. */
export function pattern(id: number, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let index = 0, bits = 0; index < size; index++, bits >>>= 8) {
    if (index % 4 === 0) bits = mix(id, index);
    bytes[index] = bits & 0xff || 1;
  }
  return bytes;
}

export function sameBytes(first: Uint8Array, second: Uint8Array): boolean {
  return Buffer.compare(first, second) === 0;
}
