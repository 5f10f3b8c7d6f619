const WORD = 2 ** 32;
/** The FNV prime is 2^40 plus this. */
const PRIME_LOW = 0x1b3;

/** YCSB's hash of a number: the magnitude of 64-bit FNV-1a over its eight bytes, least significant first. */
export function ycsbHash(number: number): bigint {
  let [high, low] = [0xcbf29ce4, 0x84222325];
  for (let rest = number, byte = 0; byte < 8; byte++, rest = Math.floor(rest / 256)) {
    low = (low ^ (rest % 256)) >>> 0;
    const product = low * PRIME_LOW;
    high = (high * PRIME_LOW + Math.floor(product / WORD) + (low << 8)) >>> 0;
    low = product >>> 0;
  }
  const signed = (BigInt(high | 0) << 32n) | BigInt(low);
  return signed < 0n ? -signed : signed;
}
