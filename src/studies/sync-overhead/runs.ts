import { loadMachine, type Overrides } from '../../machine/load.js';
import type { CachingMode, Machine } from '../../machine/schema.js';
import type { StudyContext } from '../common/study.js';
import { forEachOf, throughputRunner } from '../common/throughput.js';

export const SINGLE = ['ctree', 'btree', 'rbtree', 'hashmap'] as const;
/** The paper does not list its mixes. It pairs by its results: those best uncached with those best write-combined. */
export const MIXES = ['ctree+rbtree', 'ctree+hashmap', 'btree+rbtree', 'btree+hashmap'] as const;
export const MODES = ['write-back', 'write-combining', 'uncacheable', 'adaptive'] as const;
export const LOG_MEGABYTES = [16, 32, 64, 128];
export const KEYS = 100_000;
export const LOG_SCALE = 4;
/** Fitted to the gain of adaptive caching. */
export const FLUSH_DELAY_NS = 3150;
const USUAL_LOG_MEGABYTES = 64;
const PAGE_BYTES = 4096;

export type ByMode = Record<(typeof MODES)[number], number>;

/** Transactions a second. */
export interface Rates {
  offChip: ByMode;
  onChip: Pick<ByMode, 'write-back' | 'adaptive'>;
}

export interface SyncOverheadResults {
  emulated: Record<(typeof SINGLE)[number] | (typeof MIXES)[number], Rates>;
  /** On the pcm preset, where every write to the device is slow, and reads are slower than DRAM's. */
  pcm: Record<(typeof SINGLE)[number], Rates>;
  byLogSize: Record<(typeof SINGLE)[number], number[]>;
}

const XEON_E5: Overrides = {
  'cpu.ghz': 2.5,
  'cpu.cores': 12,
  'caches.l2': { size: '256KiB', ways: 8 },
  'caches.l3': { size: '30MiB', ways: 20, inclusion: 'inclusive' },
  'pm.dimms': 4,
  'dram.dimms': 4,
  'log.size': Math.max(...LOG_MEGABYTES) * 2 ** 20,
  'caching.sampleNs': '250us',
  'caching.restNs': '750us',
};

type Platform = (mode: CachingMode) => Promise<Machine>;

/** The paper emulates PCM with DRAM and a delay loop, which software can put at a flush but not at a plain access. */
async function emulator(mode: CachingMode): Promise<Machine> {
  const { flush } = await loadMachine('dram');
  return loadMachine('dram', { ...XEON_E5, 'caching.mode': mode, 'flush.latencyNs': flush.latencyNs + FLUSH_DELAY_NS });
}

const pcm: Platform = (mode) => loadMachine('pcm', { ...XEON_E5, 'caching.mode': mode });

export async function runSyncOverhead(context: StudyContext): Promise<SyncOverheadResults> {
  const run = throughputRunner(context);

  /** One lap of the log, with the checkpoint that ends it. */
  async function lap(structure: string, log: string, megabytes: number, machines: Machine[]): Promise<number[]> {
    const logSize = (megabytes * 2 ** 20) / LOG_SCALE;
    const fixed = { system: 'xu', locks: false, flush: 'clflush', size: KEYS, updates: 100 };
    const runs = await run({ ...fixed, structure, log, logSize, ops: logSize / PAGE_BYTES - 1 }, machines);
    return runs.map(({ sustained }) => sustained);
  }

  async function byMode<Mode extends CachingMode>(
    structure: string,
    log: string,
    modes: readonly Mode[],
    platform: Platform,
  ): Promise<Record<Mode, number>> {
    const rates = await lap(structure, log, USUAL_LOG_MEGABYTES, await Promise.all(modes.map(platform)));
    return forEachOf(modes, async (mode) => rates[modes.indexOf(mode)]);
  }

  async function ratesOn(platform: Platform, structure: string): Promise<Rates> {
    const [offChip, onChip] = await Promise.all([
      byMode(structure, 'pm', MODES, platform),
      byMode(structure, 'on-chip', ['write-back', 'adaptive'], platform),
    ]);
    return { offChip, onChip };
  }

  async function bySize(structure: string): Promise<number[]> {
    const machine = await emulator('write-back');
    return Promise.all(
      LOG_MEGABYTES.map(async (megabytes) =>
        // The workers run equal calls once, so the usual size is not run again.
        megabytes === USUAL_LOG_MEGABYTES
          ? (await ratesOn(emulator, structure)).onChip['write-back']
          : (await lap(structure, 'on-chip', megabytes, [machine]))[0],
      ),
    );
  }

  const [emulated, onPcm, byLogSize] = await Promise.all([
    forEachOf([...SINGLE, ...MIXES], (structure) => ratesOn(emulator, structure)),
    forEachOf(SINGLE, (structure) => ratesOn(pcm, structure)),
    forEachOf(SINGLE, bySize),
  ]);
  return { emulated, pcm: onPcm, byLogSize };
}
