import { inParts } from '../common/curves.js';
import type { Study } from '../common/study.js';
import { CITATION } from './citation.js';
import { bandwidthByThreads } from './optane/bandwidth.js';
import { bandwidthByBlock } from './optane/block-sizes.js';
import { interference } from './optane/interference.js';
import { readLatency, writeLatency } from './optane/latency.js';

export default {
  name: 'optane',
  paper: `${CITATION}, section 2`,
  run: (context) => inParts(context, [readLatency, writeLatency, bandwidthByBlock, bandwidthByThreads, interference]),
} satisfies Study as Study;
