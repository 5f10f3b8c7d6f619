import { inParts } from '../../curves.js';
import type { Study } from '../../study.js';
import { bandwidthByBlock, bandwidthByThreads } from './bandwidth.js';
import { interference } from './interference.js';
import { readLatency, writeLatency } from './latency.js';

export default {
  name: 'optane',
  paper: 'van Renen et al., Building blocks for persistent memory, section 2',
  run: (context) => inParts(context, [readLatency, writeLatency, bandwidthByBlock, bandwidthByThreads, interference]),
} satisfies Study as Study;
