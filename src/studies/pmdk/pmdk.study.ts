import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { SERVER } from '../common/server.js';
import type { Findings, Study, StudyContext } from '../common/study.js';
import { figures, storeTable } from './claims/figures.js';
import { lowLevelClaims } from './claims/low-level-claims.js';
import { objectClaims } from './claims/object-claims.js';
import { COMPARED, RECORDS, Results, studyPlans } from './claims/sweeps.js';
import { libraryVersion, requirePackages } from './libraries.js';
import type { Plan } from './plan.js';
import type { PmdkResult } from './predict.js';
import { PROGRAMS } from './programs.js';
import { runCached } from './run.js';
import { lessClock } from './timed.js';

const HUGE_PAGES = { 'persistence.pageBytes': '2MiB' };
/**
 * The thesis's pages are 2 MiB, of which a case would touch one or none. Small pages spread the same zeroing evenly over
 * its calls, and a 512th of a huge page's trap is as good as nothing.
 */
const NEW_POOL = { 'faults.enabled': true, 'faults.trapNs': 0 };

async function measure(machine: Machine, progress: StudyContext['progress']): Promise<Results> {
  const { timed, hugePages, newPool, plain } = studyPlans();
  const all = [...timed, ...hugePages, ...newPool, ...plain];
  requirePackages(all.map(({ program }) => program));
  const total = all.reduce((sum, { cases }) => sum + cases.length, 0);
  let done = 0;
  const run = async (owner: string, plans: Plan[], on: Machine): Promise<PmdkResult[]> => {
    const results = await runCached(owner, plans, [on], { progress: (more) => progress?.(done + more, total) });
    done += results.length;
    return results;
  };
  const calls = [
    ...(await run('study', timed, machine)),
    ...(await run('study-huge', hugePages, await loadMachine(SERVER, HUGE_PAGES))),
    ...(await run('study', newPool, await loadMachine(SERVER, NEW_POOL))),
  ];
  return new Results([...lessClock(calls), ...(await run('study', plain, machine))]);
}

export default {
  name: 'pmdk',
  paper: 'Jandow, Performance Evaluation of the PMDK Core Components and PMDK-enabled Applications',
  async run({ progress }: StudyContext): Promise<Findings> {
    const machine = await loadMachine(SERVER);
    const results = await measure(machine, progress);
    return {
      claims: [...lowLevelClaims(results), ...objectClaims(results)],
      figures: figures(results),
      tables: [storeTable(results)],
      notes: [
        `Recorded on PMDK ${libraryVersion(PROGRAMS.objects)} (the thesis: 1.11) and replayed on ${machine.name}.`,
        'Calls are made as pmembench makes them, with a reading of the clock after each, whose own time is subtracted.',
        'pmem_msync and pmem_deep_persist run on pages of 2 MiB, as in the thesis; the stores on pages of 4 KiB.',
        'Allocation starts from a new pool, whose pages the kernel zeroes; locks run 50 to 450 times from a cold start.',
        'Most cases make a few hundred or thousand calls, not 100,000, in a mapping as large as that of the thesis.',
        `YCSB has ${RECORDS} records and requests, not 100,000 and a million, and each phase starts with empty caches.`,
        `The two stores are compared on ${COMPARED} records and requests.`,
        "The hash map is pmscope's own: pmemkv and the PM forks of Redis, PostgreSQL and MongoDB are not packaged.",
      ],
    };
  },
} satisfies Study;
