import { discoverModules } from '../support/discover.js';
import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { withWorkers } from '../support/workers.js';
import type { Study, StudyContext, StudyResult } from './common/study.js';

export type { StudyResult };

function studies(): Map<string, string> {
  return discoverModules(new URL('.', import.meta.url), 'study');
}

export function studyNames(): string[] {
  return [...studies().keys()];
}

export function listStudies(): Promise<Study[]> {
  return Promise.all([...studies().values()].map(async (url) => (await import(url)).default));
}

/** Runs a study on every core, and judges each of its paper's claims. */
export async function reproduce(
  name: string,
  { progress = () => {} }: Partial<StudyContext> = {},
): Promise<StudyResult> {
  const url = studies().get(name);
  if (!url) throw new InputError(`unknown study "${name}"; ${suggest(name, studyNames())}`);
  const study: Study = (await import(url)).default;
  const { claims, figures, tables = [], notes } = await withWorkers(() => study.run({ progress }));
  const named = claims.map((claim) => ({ ...claim, id: `${name}.${claim.id}` }));
  return { study: name, paper: study.paper, claims: named, figures, tables, notes };
}
