import { loadMachine } from '../../../machine/load.js';
import type { Machine } from '../../../machine/schema.js';
import { libraryVersion, requirePackages } from '../../pmdk/libraries.js';
import type { PmdkResult } from '../../pmdk/measure.js';
import type { Plan } from '../../pmdk/plan.js';
import { PROGRAMS } from '../../pmdk/programs.js';
import { runCached } from '../../pmdk/run.js';
import { lessClock } from '../../pmdk/timed.js';
import type { Findings, Study, StudyContext } from '../study.js';
import { figures, storeTable } from './figures.js';
import { lowLevelClaims } from './low-level-claims.js';
import { objectClaims } from './object-claims.js';
import { COMPARED, RECORDS, Results, studyPlans } from './sweeps.js';

const MACHINE = 'optane-100';

async function measure(machine: Machine, progress: StudyContext['progress']): Promise<Results> {
  const { timed, hugePages, plain } = studyPlans();
  const all = [...timed, ...hugePages, ...plain];
  requirePackages(all.map(({ program }) => program));
  const total = all.reduce((sum, { cases }) => sum + cases.length, 0);
  let done = 0;
  const run = async (owner: string, plans: Plan[], on: Machine): Promise<PmdkResult[]> => {
    const results = await runCached(owner, plans, [on], { progress: (more) => progress?.(done + more, total) });
    done += results.length;
    return results;
  };
  const withHugePages = await loadMachine(MACHINE, { 'persistence.pageBytes': '2MiB' });
  const calls = [...(await run('study', timed, machine)), ...(await run('study-huge', hugePages, withHugePages))];
  return new Results([...lessClock(calls), ...(await run('study', plain, machine))]);
}

export default {
  name: 'pmdk',
  paper: 'Jandow, Performance Evaluation of the PMDK Core Components and PMDK-enabled Applications',
  async run({ progress }: StudyContext): Promise<Findings> {
    const machine = await loadMachine(MACHINE);
    const results = await measure(machine, progress);
    return {
      claims: [...lowLevelClaims(results), ...objectClaims(results)],
      figures: figures(results),
      tables: [storeTable(results)],
      notes: [
        `Recorded on PMDK ${libraryVersion(PROGRAMS.objects)} (the thesis: 1.11) and replayed on ${machine.name}.`,
        'Calls are made as pmembench makes them, with a reading of the clock after each, whose own time is subtracted.',
        'pmem_msync and pmem_deep_persist run on pages of 2 MiB, as in the thesis; the stores on pages of 4 KiB.',
        'Most cases make a few hundred or thousand calls, not 100,000, in a mapping as large as that of the thesis.',
        `YCSB has ${RECORDS} records and requests, not 100,000 and a million, and each phase starts with empty caches.`,
        `The two stores are compared on ${COMPARED} records and requests.`,
        "The hash map is pmscope's own: pmemkv and the PM forks of Redis, PostgreSQL and MongoDB are not packaged.",
      ],
    };
  },
} satisfies Study;
