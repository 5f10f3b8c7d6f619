import { InputError } from '../../support/errors.js';
import { isCoreWorkload, ycsbSettings } from '../../workloads/ycsb/core.js';
import { type YcsbRequest, ycsbLoad, ycsbRun } from '../../workloads/ycsb/requests.js';
import type { YcsbSettings } from '../../workloads/ycsb/settings.js';
import type { Chosen } from './parameters.js';
import type { CaseSettings, Plan } from './plan.js';
import { type StoreRequest, StoreSession } from './store-session.js';

const MOST_THREADS = 64;
const LARGEST_RECORD = 2 ** 20;

function* withExpectations(requests: Iterable<YcsbRequest>, loaded: number, threads: number): Generator<StoreRequest> {
  for (const request of requests) {
    // A thread can get ahead of the one that inserts a record, and then create it by updating it.
    const raced = threads > 1 && request.record >= loaded;
    yield { ...request, expected: raced ? 'either' : request.type === 'insert' ? 'absent' : 'present' };
  }
}

function settingsOf(workload: string, chosen: Chosen): YcsbSettings {
  const settings = ycsbSettings(workload, {
    recordcount: chosen.records,
    operationcount: chosen.operations,
    threadcount: chosen.threads,
    ...(chosen.size && { fieldcount: 1, fieldlength: chosen.size }),
  });
  if (settings.scanproportion > 0 && chosen.store !== 'lmdb') {
    throw new InputError(`workload ${workload} scans, and a hash map has no order to scan in; add -p store=lmdb`);
  }
  if ((settings.threadcount ?? 1) > MOST_THREADS) {
    throw new InputError(`${workload}: threadcount is over the limit of ${MOST_THREADS}; set it with -p threads=N`);
  }
  if (settings.fieldcount * settings.fieldlength > LARGEST_RECORD) {
    throw new InputError(`${workload}: fieldcount times fieldlength is over the limit of 1 MiB`);
  }
  return settings;
}

/** What decides the state of a freshly loaded store. */
function tableOf(settings: YcsbSettings): string {
  const { recordcount, insertorder, fieldcount, fieldlength, minfieldlength, fieldlengthdistribution } = settings;
  const fields = [fieldcount, fieldlength, minfieldlength, fieldlengthdistribution];
  return [recordcount, insertorder, ...fields, settings.threadcount ?? 1].join();
}

/** Loads a store and runs the workloads on it in turn. One that inserts leaves the next a freshly loaded store. */
export function ycsbPlans(workloads: readonly string[], chosen: Chosen): Plan[] {
  const { store = 'hashmap', key = 32, seed = 1 } = chosen;
  const sessions: StoreSession[] = [];
  const measuredTables = new Set<string>();
  let table: string | undefined;
  for (const workload of workloads) {
    const settings = settingsOf(workload, chosen);
    const { recordcount: records, operationcount: operations, threadcount: threads = 1 } = settings;
    const size = settings.fieldcount * settings.fieldlength;
    const named = (name: string): CaseSettings => {
      return { benchmark: 'ycsb', store, workload: name, size, threads, key, records, seed };
    };
    if (table !== tableOf(settings)) {
      table = tableOf(settings);
      const load = withExpectations(ycsbLoad(settings, seed), records, threads);
      const measured = measuredTables.has(table) ? undefined : named('load');
      sessions.push(new StoreSession(store, key, threads).add(records, load, measured));
      measuredTables.add(table);
    }
    const run = withExpectations(ycsbRun(settings, threads, seed), records, threads);
    sessions[sessions.length - 1].add(
      operations,
      run,
      named(isCoreWorkload(workload) ? workload.toLowerCase() : workload),
    );
    if (settings.insertproportion > 0) table = undefined;
  }
  return sessions.map((session) => session.finish());
}
