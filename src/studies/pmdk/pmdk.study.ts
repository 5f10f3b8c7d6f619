import pMap from 'p-map';
import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { sum } from '../../support/statistics.js';
import { SERVER, withSmallCaches } from '../common/server.js';
import type { Study, StudyContext, StudyFindings } from '../common/study.js';
import { figures, storeTable } from './claims/figures.js';
import { lowLevelClaims } from './claims/low-level-claims.js';
import { objectClaims } from './claims/object-claims.js';
import { storeClaims } from './claims/store-claims.js';
import { BENCH_RECORDS, CACHE_SCALE, COMPARED, RECORDS, Results, studyPlans } from './claims/sweeps.js';
import { libraryVersion, requirePackages } from './libraries.js';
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

/** An owner keeps one recording of a program, and these groups run the same program as `timed`. */
const OWNERS: Record<string, string> = { hugePages: 'study-huge', smallCaches: 'study-small' };

async function runCases(progress: StudyContext['progress']): Promise<Results> {
  const groups = studyPlans();
  const machines: Record<keyof typeof groups, Machine> = {
    timed: await loadMachine(SERVER),
    plain: await loadMachine(SERVER),
    hugePages: await loadMachine(SERVER, HUGE_PAGES),
    newPool: await loadMachine(SERVER, NEW_POOL),
    smallCaches: await withSmallCaches(CACHE_SCALE),
  };
  const all = Object.values(groups).flat();
  requirePackages(all.map(({ program }) => program));
  const total = sum(all.map(({ cases }) => cases.length));
  const done: number[] = [];
  const run = (group: keyof typeof groups, index: number): Promise<PmdkResult[]> =>
    runCached(OWNERS[group] ?? 'study', groups[group], [machines[group]], {
      progress(cases) {
        done[index] = cases;
        progress(sum(done), total);
      },
    });
  // Two at once, so that one's recordings fill the cores that the other's last replay leaves idle.
  const [plain, ...calls] = await pMap(['plain', 'timed', 'newPool', 'smallCaches', 'hugePages'] as const, run, {
    concurrency: 2,
  });
  return new Results([...lessClock(calls.flat()), ...plain]);
}

export default {
  name: 'pmdk',
  paper:
    "Robert Steve Jandow, Performance Evaluation of the PMDK Core Components and PMDK-enabled Applications, bachelor's thesis, Technical University of Munich, 2021, chapter 4",
  async run({ progress }: StudyContext): Promise<StudyFindings> {
    const results = await runCases(progress);
    return {
      claims: [...lowLevelClaims(results), ...objectClaims(results), ...storeClaims(results)],
      figures: figures(results),
      tables: [storeTable(results)],
      notes: [
        `Recorded on PMDK ${libraryVersion(PROGRAMS.objects)} (the thesis: 1.11) and replayed on ${SERVER}.`,
        'Calls are made as pmembench makes them, with a reading of the clock after each, whose own time is subtracted.',
        'pmem_msync and pmem_deep_persist run on pages of 2 MiB, as in the thesis; the stores on pages of 4 KiB.',
        'Allocation starts from a new pool, whose pages the kernel zeroes; locks run 50 to 450 times from a cold start.',
        'Most cases make a few hundred or thousand calls, not 100,000, in a mapping as large as that of the thesis.',
        `YCSB has ${RECORDS} records and requests, not 100,000 and a million, and each phase starts with empty caches.`,
        `The runs of pmemkv-bench have ${BENCH_RECORDS} records and requests, not a million or more.`,
        `Plain memcpy on several threads must overflow the caches, so it runs with L2 and L3 cut to 1/${CACHE_SCALE}.`,
        `The two stores are compared on ${COMPARED} records and requests.`,
        "pmscope's own hash map stands for pmemkv, which is not packaged. The comparisons with the PM forks of Redis, PostgreSQL and MongoDB are not scored.",
      ],
    };
  },
} satisfies Study;
