import { CAUSE_NAMES, type CauseName, type StallNs } from '../replay/causes.js';
import { COLOURS } from './chart-style.js';
import type { KindTotals } from './model.js';

/** There are more causes than colours that can be told apart, so causes of one family share a colour. */
export const GROUPS = {
  compute: COLOURS.grey,
  'caches, DRAM': COLOURS.sky,
  'PM reads': COLOURS.blue,
  stores: COLOURS.green,
  clflush: COLOURS.orange,
  fences: COLOURS.red,
  'locks, waits': COLOURS.pink,
  'kernel, pcommit': COLOURS.yellow,
  idle: '#8f959e40',
} as const;

export type CauseGroup = keyof typeof GROUPS;
export const GROUP_NAMES = Object.keys(GROUPS) as CauseGroup[];

/** Each cause's group, and the words for it after "spends 40% of its time". */
export const CAUSE_LOOKS: Record<CauseName, [CauseGroup, string]> = {
  compute: ['compute', 'running instructions'],
  chain: ['compute', 'waiting on chains of dependent instructions'],
  branch: ['compute', 'recovering from mispredicted branches'],
  'hyper-thread': ['compute', 'sharing its core with another thread'],
  cache: ['caches, DRAM', 'waiting for the caches'],
  coherence: ['caches, DRAM', "waiting for other cores' caches"],
  'dram-read': ['caches, DRAM', 'waiting for DRAM reads'],
  'pm-read': ['PM reads', 'waiting for PM reads'],
  'store-miss': ['stores', 'waiting for stores that miss the caches'],
  'write-queue': ['stores', 'waiting for the write queues'],
  log: ['stores', 'in the on-chip log'],
  flush: ['clflush', 'waiting for clflush'],
  fence: ['fences', 'waiting at fences'],
  'persist-order': ['fences', 'waiting for ordered persists'],
  atomic: ['locks, waits', 'in locked instructions'],
  wait: ['locks, waits', 'waiting for other threads'],
  sync: ['kernel, pcommit', 'in msync, deep flushes or pcommit'],
  'page-fault': ['kernel, pcommit', 'in page faults'],
  syscall: ['kernel, pcommit', 'in system calls'],
  lookahead: ['idle', "idle beyond the replay's window"],
};

/** The causes that took any time, family by family. */
export function causesOf(stallNs: StallNs): { cause: CauseName; group: CauseGroup; ns: number }[] {
  return CAUSE_NAMES.map((cause) => ({ cause, group: CAUSE_LOOKS[cause][0], ns: stallNs[cause] ?? 0 }))
    .filter(({ ns }) => ns > 0)
    .sort((a, b) => GROUP_NAMES.indexOf(a.group) - GROUP_NAMES.indexOf(b.group));
}

export const KINDS = {
  flushes: ['clwb', 'clflushopt', 'clflush', 'flush'],
  fences: ['sfence', 'mfence'],
  stores: ['store', 'ntstore', 'rmw'],
  loads: ['load'],
} as const;

export type KindFamily = keyof typeof KINDS;

export function countOf(totals: Readonly<KindTotals>, family: KindFamily): number {
  return (KINDS[family] as readonly string[]).reduce((sum, kind) => sum + (totals[kind] ?? 0), 0);
}
