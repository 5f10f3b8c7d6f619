import { expect, test } from 'vitest';
import { Random } from '../../src/support/random.js';
import { halvesOf, Stretches } from '../../src/support/stretches.js';

test.for([0n, 2n ** 32n - 1500n, 2n ** 84n])('from %s on, stretches agree with an array of every number', (base) => {
  const random = new Random(7);
  const plain = Array(3000).fill(0);
  const stretches = new Stretches(0);
  for (let round = 1; round <= 4000; round++) {
    const from = random.below(plain.length);
    // Short changes split blocks, and the rare long ones empty them.
    const isLong = round % 1000 === 0;
    const to = Math.min(plain.length, from + random.below(isLong ? 2000 : 4));
    const newValue = isLong ? () => 0 : (old) => (old + 1) % 3;
    stretches.change(base + BigInt(from), base + BigInt(to), newValue);
    for (let at = from; at < to; at++) plain[at] = newValue(plain[at]);
    if (round % 250 > 0) continue;
    const ranges = stretches.within(base, base + BigInt(plain.length));
    expect(ranges.flatMap(({ from, to, value }) => Array(Number(to - from)).fill(value))).toEqual(plain);
    expect(ranges.length).toBe(plain.filter((value, at) => value !== plain[at - 1]).length);
    expect(plain.map((_, at) => stretches.at(...halvesOf(base + BigInt(at))).value)).toEqual(plain);
  }
});
