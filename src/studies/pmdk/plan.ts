import type { Program } from './programs.js';

export type KeyOrder = 'sequential' | 'random';
export type StoreName = 'hashmap' | 'lmdb' | 'pmemkv';

/** What tells one case of a benchmark from another. A field is there if the benchmark has it. */
export interface CaseSettings {
  benchmark: string;
  store?: StoreName;
  /** `load`, a letter, or a property file's path. */
  workload?: string;
  /** Bytes of a chunk, an object or a value. */
  size?: number;
  order?: KeyOrder;
  threads: number;
  /** Bytes over which each thread's chunks are spread. */
  region?: number;
  key?: number;
  records?: number;
  misses?: number;
  reads?: number;
  seed?: number;
}

export interface Case {
  settings: CaseSettings;
  /** The name of its operation in the trace. */
  name: string;
  /** Both over all threads. */
  calls: number;
  warmUps: number;
}

/** One run of a program. Starting Valgrind is slow, so a plan holds many cases. */
export interface Plan {
  program: Program;
  /** They follow the folder and the request file. */
  args: string[];
  requests?: Uint8Array;
  /** In the order in which they run. */
  cases: Case[];
  /** At least the space that any of its pools takes. */
  poolBytes: number;
}

export function caseName({ benchmark, workload, store, size, order, threads }: CaseSettings): string {
  const parts = [benchmark, workload, store, size && `${size} B`, order, threads > 1 && `${threads} threads`];
  return parts.filter(Boolean).join(' ');
}

/** Joins the plans of each program into one. */
export function mergePlans(plans: readonly Plan[]): Plan[] {
  return [...new Set(plans.map(({ program }) => program))].map((program) => {
    const parts = plans.filter((plan) => plan.program === program);
    const requests = parts.flatMap((part) => part.requests ?? []);
    return {
      program,
      args: parts.flatMap(({ args }) => args),
      ...(requests.length > 0 && { requests: Buffer.concat(requests) }),
      cases: parts.flatMap(({ cases }) => cases),
      poolBytes: Math.max(...parts.map(({ poolBytes }) => poolBytes)),
    };
  });
}
