import type { Machine } from '../../machine/schema.js';
import { inParts } from '../common/curves.js';
import { markFitted } from '../common/fits.js';
import { SERVER, unfittedServer } from '../common/server.js';
import type { Study, StudyFindings } from '../common/study.js';
import { CITATION } from './citation.js';
import { interleaving } from './interleaving.js';
import { logBarriers, logging } from './logging.js';
import { pageFlushing } from './page-flushing.js';
import { updateCosts, updateSpeeds } from './updates.js';

/** Runs a part on the server, and again without the server's fit, to see which verdicts need it. */
function onServer(part: (machine: Machine | string) => Promise<StudyFindings>): () => Promise<StudyFindings> {
  return async () => {
    const [findings, withoutFit] = await Promise.all([part(SERVER), unfittedServer().then(part)]);
    return { ...findings, claims: markFitted(findings.claims, withoutFit.claims) };
  };
}

export default {
  name: 'building-blocks',
  paper: `${CITATION}, section 3`,
  run: (context) =>
    inParts(context, [
      logBarriers,
      onServer(logging),
      onServer(pageFlushing),
      updateCosts,
      onServer(updateSpeeds),
      onServer(interleaving),
    ]),
} satisfies Study as Study;
