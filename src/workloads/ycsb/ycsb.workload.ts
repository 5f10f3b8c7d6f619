import { InputError, param, type Workload } from '../kit/index.js';
import { type Driver, drivenWorkload, type Request, TX_PARAMS } from '../tx/index.js';
import { ycsbSettings } from './core.js';
import { keyOf, ycsbRun } from './requests.js';
import type { YcsbSettings } from './settings.js';

const PARAMS = {
  workload: param.text('a', 'A letter from a to f, or a YCSB property file'),
  records: param.whole(0, "Keys at the start; 0 is the file's, or 1000"),
  operations: param.whole(0, "Requests over all threads; 0 is the file's, or 1000"),
  threads: param.whole(0, "Clients; 0 is the file's threadcount, or 1"),
};

interface Counts {
  workload: string;
  records: number;
  operations: number;
  threads: number;
}

function settingsOf({ workload, records, operations }: Counts): YcsbSettings {
  return ycsbSettings(workload, { recordcount: records || undefined, operationcount: operations || undefined });
}

function withThreads<Params extends object>(given: Params): Params {
  const params = given as Params & Counts;
  const threads = params.threads || (settingsOf(params).threadcount ?? 1);
  if (TX_PARAMS.threads.parse(String(threads))) return { ...given, threads };
  throw new InputError(`ycsb: threads cannot be ${threads}; give ${TX_PARAMS.threads.accepts}`);
}

/** The kit's structures hold one word a key, so the lengths of fields play no part. */
function driver(params: Counts & { seed: number }): Driver {
  const settings = settingsOf(params);
  const dealt = Array.from({ length: params.threads }, (): Request[] => []);
  let index = 0;
  for (const { type, key, size } of ycsbRun(settings, params.threads, params.seed)) {
    const own = dealt[index++ % params.threads];
    if (type === 'read-modify-write') own.push({ type: 'read', key }, { type: 'update', key });
    else own.push(type === 'scan' ? { type, key, count: size } : { type, key });
  }
  return {
    keys: Array.from({ length: settings.recordcount }, (_, record) => keyOf(settings, record)),
    requests: (thread) => dealt[thread],
  };
}

const driven = drivenWorkload({
  name: 'ycsb',
  description: "YCSB's core workloads, or a YCSB property file, on any structure and transaction system",
  params: PARAMS,
  driver,
});

export default {
  ...driven,
  threads: (params) => driven.threads?.(withThreads(params)) ?? 1,
  setup: (setup) => driven.setup({ ...setup, params: withThreads(setup.params) }),
} satisfies Workload<ReturnType<typeof driven.setup>>;
