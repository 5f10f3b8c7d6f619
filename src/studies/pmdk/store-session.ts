import { type CaseSettings, caseName, type Plan, type StoreName } from './plan.js';
import { PROGRAMS } from './programs.js';

/** In the order of the enumerations in examples/pmdk/requests.c. */
const TYPES = ['read', 'update', 'insert', 'remove', 'scan', 'read-modify-write'] as const;
const PRESENCE = ['absent', 'present', 'either'] as const;
const REQUEST_BYTES = 16;

export interface StoreRequest {
  type: (typeof TYPES)[number];
  key: number;
  /** Bytes to write, or entries to scan. */
  size: number;
  /** Whether the key must be there before the request. The program fails on any other answer. */
  expected: (typeof PRESENCE)[number];
}

/** The phases that run on one store, which starts empty. */
export class StoreSession {
  private readonly plan: Plan;
  private readonly encoded: Buffer[] = [];
  private largestValue = 1;
  private keys = 0;

  constructor(
    store: StoreName,
    private readonly keyBytes: number,
    private readonly threads: number,
  ) {
    this.plan = { program: PROGRAMS[store], args: [], cases: [], poolBytes: 0 };
  }

  /** Adds a phase of `count` requests. Without settings it is set-up, and is not measured. */
  add(count: number, requests: Iterable<StoreRequest>, settings?: CaseSettings): this {
    const buffer = Buffer.alloc(count * REQUEST_BYTES);
    let at = 0;
    for (const { type, key, size, expected } of requests) {
      buffer.writeUIntLE(key % 2 ** 32, at, 4);
      buffer.writeUIntLE(Math.floor(key / 2 ** 32), at + 4, 4);
      buffer.writeUInt32LE(size, at + 8);
      buffer.writeUInt16LE(TYPES.indexOf(type), at + 12);
      buffer.writeUInt16LE(PRESENCE.indexOf(expected), at + 14);
      at += REQUEST_BYTES;
      if (type === 'insert') this.keys++;
      if (type !== 'scan') this.largestValue = Math.max(this.largestValue, size);
    }
    const name = settings ? caseName(settings) : '';
    this.encoded.push(buffer);
    this.plan.args.push(`run:${settings ? this.threads : 1}:${count}:${name}`);
    if (settings) this.plan.cases.push({ settings, name, calls: count, warmUps: 0 });
    return this;
  }

  finish(): Plan {
    const { plan, keyBytes, largestValue, threads } = this;
    // LMDB's pages can be a third full, and every store holds copies of a value while they replace it.
    const dataBytes = 4 * (this.keys + 16 * threads) * (keyBytes + largestValue + 64);
    return {
      ...plan,
      args: [`create:${keyBytes}:${largestValue}:${dataBytes}:${threads}`, ...plan.args],
      requests: Buffer.concat(this.encoded),
      poolBytes: dataBytes + (9 + 4 * threads) * 2 ** 20,
    };
  }
}
