import type { CrashResult } from '../../analysis/crash/result.js';
import { crashWorkload } from '../../analysis/crash/workload.js';
import list from '../../workloads/cache-line-tx/list.workload.js';
import { judge } from '../common/claims.js';
import type { StudyFindings } from '../common/study.js';

function explore(scheme: string): Promise<CrashResult> {
  return crashWorkload(list, { params: { scheme, flush: 'clflush', ops: 3 } });
}

export async function missingFlush(): Promise<StudyFindings> {
  const [without, corrected] = [await explore('mcl-2txids-uncorrected'), await explore('mcl-2txids')];
  const claim = judge.shape({
    id: 'missing-flush',
    claim: 'MCL-2TXIDS without its first flush',
    published: 'cannot always recover',
    predicted: `${without.failed} of ${without.explored} crashes fail; with it, ${corrected.failed} of ${corrected.explored}`,
    holds: without.failed > 0 && corrected.failed === 0 && corrected.complete,
  });
  return { claims: [claim], figures: [], notes: [] };
}
