import { inParts } from '../common/curves.js';
import type { Study } from '../common/study.js';
import { flushCounts } from './counts.js';
import { missingFlush } from './errata.js';
import { pmdkCounts } from './pmdk-counts.js';
import { pairTimes, persistencyModels } from './times.js';

export default {
  name: 'cache-line-tx',
  paper: 'Traue, Fine-grained Transactions for NVRAM, chapter 6 and errata',
  run: (context) => inParts(context, [flushCounts, pairTimes, missingFlush, persistencyModels, pmdkCounts]),
} satisfies Study as Study;
