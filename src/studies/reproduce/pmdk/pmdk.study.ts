import { loadMachine } from '../../../machine/load.js';
import { libraryVersion } from '../../pmdk/libraries.js';
import { PROGRAMS } from '../../pmdk/programs.js';
import { runCached } from '../../pmdk/run.js';
import type { Findings, Study, StudyContext } from '../study.js';
import { figures, storeTable } from './figures.js';
import { lowLevelClaims } from './low-level-claims.js';
import { objectClaims } from './object-claims.js';
import { COMPARED, RECORDS, Results, studyPlans } from './sweeps.js';

export default {
  name: 'pmdk',
  paper: 'Jandow, Performance Evaluation of the PMDK Core Components and PMDK-enabled Applications',
  async run({ progress }: StudyContext): Promise<Findings> {
    const machine = await loadMachine('optane-100');
    const results = new Results(await runCached('study', studyPlans(), [machine], { progress }));
    return {
      claims: [...lowLevelClaims(results), ...objectClaims(results)],
      figures: figures(results),
      tables: [storeTable(results)],
      notes: [
        `Recorded on PMDK ${libraryVersion(PROGRAMS.objects)} (the thesis: 1.11) and replayed on ${machine.name}.`,
        'Most cases make a few hundred or thousand calls, not 100,000, in a mapping as large as that of the thesis.',
        `YCSB has ${RECORDS} records and requests, not 100,000 and a million, and each phase starts with empty caches.`,
        `The two stores are compared on ${COMPARED} records and requests.`,
        "The hash map is pmscope's own: pmemkv and the PM forks of Redis, PostgreSQL and MongoDB are not packaged.",
      ],
    };
  },
} satisfies Study;
