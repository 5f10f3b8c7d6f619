import { Random } from '../../support/random.js';
import type { Chosen } from './parameters.js';
import type { CaseSettings, KeyOrder, Plan } from './plan.js';
import { type StoreRequest, StoreSession } from './store-session.js';

// The runs of pmemkv-bench, with every key generated beforehand. The store holds the odd keys.

const presentKey = (record: number): number => 2 * record + 1;

function* eachRecordOnce(
  type: 'insert' | 'remove',
  records: number,
  size: number,
  shuffler?: Random,
): Generator<StoreRequest> {
  const order = Uint32Array.from({ length: records }, (_, record) => record);
  for (const record of shuffler?.shuffle(order) ?? order) {
    yield { type, key: presentKey(record), size, expected: type === 'insert' ? 'absent' : 'present' };
  }
}

/** Yields records, and with each whether it is one of the exact `share` of them that are picked, evenly at random. */
function* picking(
  share: number,
  count: number,
  records: number,
  order: KeyOrder,
  random: Random,
): Generator<[record: number, picked: boolean]> {
  for (let index = 0, left = Math.round(share * count); index < count; index++) {
    const picked = random.below(count - index) < left;
    if (picked) left--;
    yield [order === 'random' ? random.below(records) : index % records, picked];
  }
}

/** The plan for one case of fill, read, delete or mixed. */
export function storePlan(benchmark: string, chosen: Chosen): Plan {
  const { store = 'hashmap', size = 1024, key = 16, threads = 1, order = 'random', seed = 1 } = chosen;
  const { records = 1000, operations = 1000, misses = 0.1, reads = 0.5 } = chosen;
  const settings: CaseSettings = { benchmark, store, size, order, threads, key, records, seed };
  const random = new Random(seed);
  const shuffler = order === 'random' ? random : undefined;
  const session = new StoreSession(store, key, threads);

  function* lookUps(): Generator<StoreRequest> {
    for (const [record, missed] of picking(misses, operations, records, order, random)) {
      yield {
        type: 'read',
        key: presentKey(record) + Number(missed),
        size: 0,
        expected: missed ? 'absent' : 'present',
      };
    }
  }
  function* mixture(): Generator<StoreRequest> {
    for (const [record, isRead] of picking(reads, operations, records, order, random)) {
      yield { type: isRead ? 'read' : 'update', key: presentKey(record), size, expected: 'present' };
    }
  }

  if (benchmark === 'fill')
    return session.add(records, eachRecordOnce('insert', records, size, shuffler), settings).finish();
  session.add(records, eachRecordOnce('insert', records, size));
  if (benchmark === 'delete') session.add(records, eachRecordOnce('remove', records, 0, shuffler), settings);
  else if (benchmark === 'read') session.add(operations, lookUps(), { ...settings, misses });
  else session.add(operations, mixture(), { ...settings, reads });
  return session.finish();
}

/** pmemkv-bench's own random fill, for the study. It draws each key anew, so about a third of its writes are updates. */
export function drawnFillPlan(records: number, size: number): Plan {
  const random = new Random(1);
  const requests = Array.from({ length: records }, (): StoreRequest => {
    return { type: 'insert', key: presentKey(random.below(records)), size, expected: 'either' };
  });
  const settings: CaseSettings = { benchmark: 'drawn-fill', store: 'hashmap', size, threads: 1, records };
  return new StoreSession('hashmap', 16, 1).add(records, requests, settings).finish();
}
