import { inParts } from '../common/curves.js';
import type { Study } from '../common/study.js';
import { interleaving } from './interleaving.js';
import { logBarriers, logging } from './logging.js';
import { pageFlushing } from './page-flushing.js';
import { updateCosts, updateSpeeds } from './updates.js';

export default {
  name: 'building-blocks',
  paper: 'van Renen et al., Building blocks for persistent memory, section 3',
  run: (context) => inParts(context, [logBarriers, logging, pageFlushing, updateCosts, updateSpeeds, interleaving]),
} satisfies Study as Study;
