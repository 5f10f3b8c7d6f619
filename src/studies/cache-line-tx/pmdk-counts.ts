import { InputError } from '../../support/errors.js';
import type { StudyFindings } from '../common/study.js';
import { traueCounts } from '../pmdk/traue.js';

/** In the order of `traueCounts().results`. */
const PUBLISHED = {
  'pair increment': 24,
  '10 inserts at the head': 129,
  '10 inserts at the tail': 148,
  'glider step': 19,
};

async function today(): Promise<{ rows: number[][]; note: string }> {
  try {
    const { results, version } = await traueCounts();
    return {
      rows: results.map(({ flushes, ntstores, fences }) => [flushes, ntstores, fences]),
      note: `Today's counts are recorded from libpmemobj ${version}, which writes its undo log with non-temporal stores.`,
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { rows: [], note: `Today's PMDK was not recorded: ${error.message}` };
  }
}

/** The library has changed since the thesis, so its counts are shown and not scored. */
export async function pmdkCounts(): Promise<StudyFindings> {
  const { rows, note } = await today();
  const table = {
    title: 'PMDK then and now (not scored)',
    columns: ['transaction', 'flushes in the thesis', 'flushes today', 'non-temporal stores today', 'fences today'],
    rows: Object.entries(PUBLISHED).map((row, index) => [...row, ...(rows[index] ?? [null, null, null])]),
  };
  return { claims: [], figures: [], tables: [table], notes: [note] };
}
