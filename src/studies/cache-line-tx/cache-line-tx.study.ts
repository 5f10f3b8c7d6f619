import { inParts } from '../common/curves.js';
import type { Study } from '../common/study.js';
import { flushCounts } from './counts.js';
import { missingFlush } from './errata.js';
import { lifeTimes } from './life-times.js';
import { persistencyModels } from './persistency-models.js';
import { pmdkCounts } from './pmdk-counts.js';
import { listTimes, pairTimes } from './times.js';

export default {
  name: 'cache-line-tx',
  paper:
    'Jana Traue, Fine-grained Transactions for NVRAM, dissertation, Brandenburg University of Technology Cottbus-Senftenberg, 2018, chapter 6 and errata',
  run: (context) =>
    inParts(context, [flushCounts, pairTimes, listTimes, lifeTimes, missingFlush, persistencyModels, pmdkCounts]),
} satisfies Study as Study;
