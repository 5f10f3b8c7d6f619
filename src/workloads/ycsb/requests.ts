import { Random } from '../../support/random.js';
import { drawLength, recordChooser } from './distributions.js';
import { ycsbHash } from './hash.js';
import { proportions, REQUEST_TYPES, type YcsbRequestType, type YcsbSettings } from './settings.js';

export interface YcsbRequest {
  type: YcsbRequestType;
  /** Records are numbered from 0 in the order of their insertion. */
  record: number;
  /** From 1 to 2^48. */
  key: number;
  /** The entries that a scan reads, or the bytes of the record that is written; 0 for a read. */
  size: number;
}

export function keyOf({ insertorder }: YcsbSettings, record: number): number {
  return 1 + (insertorder === 'ordered' ? record : Number(BigInt.asUintN(48, ycsbHash(record))));
}

function request(settings: YcsbSettings, type: YcsbRequestType, record: number, random: Random): YcsbRequest {
  let size = 0;
  if (type === 'scan') {
    size = drawLength(settings.scanlengthdistribution, settings.minscanlength, settings.maxscanlength, random);
  } else if (type !== 'read') {
    for (let field = 0; field < settings.fieldcount; field++) {
      size += drawLength(settings.fieldlengthdistribution, settings.minfieldlength, settings.fieldlength, random);
    }
  }
  return { type, record, key: keyOf(settings, record), size };
}

/** YCSB's load phase: an insert for each record. */
export function* ycsbLoad(settings: YcsbSettings, seed: number): Generator<YcsbRequest> {
  const random = new Random(~seed);
  for (let record = 0; record < settings.recordcount; record++) yield request(settings, 'insert', record, random);
}

/**
 * YCSB's run phase, to be dealt to `threads` threads in turn. A record is chosen only after the round that inserted
 * it, as YCSB waits for an insert to be acknowledged.
 */
export function* ycsbRun(settings: YcsbSettings, threads: number, seed: number): Generator<YcsbRequest> {
  const random = new Random(seed);
  const choose = recordChooser(settings, random);
  const shares = proportions(settings);
  const lastUsed = shares.findLastIndex((share) => share > 0);
  let inserted = settings.recordcount;
  let acknowledged = inserted;
  for (let index = 0; index < settings.operationcount; index++) {
    if (index % threads === 0) acknowledged = inserted;
    let drawn = 0;
    for (let rest = random.fraction(); drawn < lastUsed && rest >= shares[drawn]; drawn++) rest -= shares[drawn];
    const type = REQUEST_TYPES[drawn];
    yield request(settings, type, type === 'insert' ? inserted++ : choose(acknowledged), random);
  }
}
