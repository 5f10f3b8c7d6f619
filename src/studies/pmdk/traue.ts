import { libraryVersion } from './libraries.js';
import type { PmdkResult } from './predict.js';
import { PROGRAMS } from './programs.js';
import { runCached } from './run.js';
import { planBenchmarks } from './select.js';

/** Flush instructions per increment, per ten inserts and per step. */
export interface TraueCounts {
  pair: number;
  listHead: number;
  listTail: number;
  glider: number;
  version: string;
  /** The same four in full: today's PMDK writes its undo log with non-temporal stores, which need no flush. */
  results: PmdkResult[];
}

/** Traue's pair, list and glider, recorded on the installed libpmemobj. */
export async function traueCounts(): Promise<TraueCounts> {
  const results = await runCached('traue', planBenchmarks(['pair', 'list-head', 'list-tail', 'glider']), []);
  const [pair, listHead, listTail, glider] = results.map(({ flushes }) => flushes);
  return { pair, listHead, listTail, glider, version: libraryVersion(PROGRAMS.traue) ?? '', results };
}
