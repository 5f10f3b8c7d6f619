import { inParts } from '../common/curves.js';
import type { Study } from '../common/study.js';
import { bandwidthByBlock, bandwidthByThreads } from './optane/bandwidth.js';
import { interference } from './optane/interference.js';
import { readLatency, writeLatency } from './optane/latency.js';

export default {
  name: 'optane',
  paper: 'van Renen et al., Building blocks for persistent memory, section 2',
  run: (context) => inParts(context, [readLatency, writeLatency, bandwidthByBlock, bandwidthByThreads, interference]),
} satisfies Study as Study;
