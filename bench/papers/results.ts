import type { Claim } from '../../src/studies/common/claims.js';
import type { StudyResult } from '../../src/studies/common/study.js';

/** What docs/tables/papers.json keeps of a study. */
export type KeptStudy = Pick<StudyResult, 'study' | 'paper' | 'claims' | 'notes'>;

/** Its results come from recordings, which vary with the installed libraries and with the order of threads. */
const RECORDED_STUDY = 'pmdk';
const RECORDED_SLACK = 0.25;

const rounded = (value: Claim['predicted']): Claim['predicted'] =>
  typeof value === 'number' ? Number(value.toPrecision(4)) : value;

/** Takes what `reproduce --json` prints. */
export function keptOf(output: { claims: Claim[]; studies: Omit<StudyResult, 'claims'>[] }): KeptStudy[] {
  return output.studies.map(({ study, paper, notes }) => {
    const own = output.claims.filter(({ id }) => id.startsWith(`${study}.`));
    return { study, paper, notes, claims: own.map((claim) => ({ ...claim, predicted: rounded(claim.predicted) })) };
  });
}

function agree(study: string, kept: Claim, fresh: Claim): boolean {
  if (study !== RECORDED_STUDY) return JSON.stringify(kept) === JSON.stringify(fresh);
  if (kept.published !== fresh.published || kept.fitted !== fresh.fitted) return false;
  if (typeof kept.predicted !== 'number' || typeof fresh.predicted !== 'number') return kept.verdict === fresh.verdict;
  // A gain of a few percent is the difference of two noisy rates, so the published figure sets the least scale.
  const scale = Math.max(Math.abs(kept.predicted), Number.parseFloat(String(kept.published)));
  return Math.abs(fresh.predicted - kept.predicted) <= RECORDED_SLACK * scale;
}

/** A line for each claim that has come, gone or changed. */
export function differences(kept: readonly KeptStudy[], fresh: readonly KeptStudy[]): string[] {
  const byId = (studies: readonly KeptStudy[]): Map<string, Claim> =>
    new Map(studies.flatMap(({ claims }) => claims.map((claim) => [claim.id, claim])));
  const [before, after] = [byId(kept), byId(fresh)];
  const shown = (claim?: Claim): string => (claim ? `${claim.predicted} (${claim.verdict})` : 'absent');
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((id) => {
    const [old, now] = [before.get(id), after.get(id)];
    return old && now && agree(id.split('.')[0], old, now) ? [] : `${id}: ${shown(old)} in the file, ${shown(now)} now`;
  });
}
