import type { Run } from '../../replay/run.js';
import { InputError } from '../../support/errors.js';
import { noAllocations } from '../../trace/objects/object-map.js';
import { SitePattern } from '../../trace/objects/site-pattern.js';
import { objectValues } from '../compare/objects.js';
import type { MeasuredTrace } from '../compare/subject.js';
import type { ObjectRule } from './budget-file.js';

/** The value of each object that a rule names, the largest first. A limit that cannot be checked is an error. */
export function limitedObjects(
  subject: MeasuredTrace,
  run: Run | undefined,
  { object, metric }: ObjectRule,
): { site: string; value: number }[] {
  const cannot = (why: string): InputError => new InputError(`the limit on ${object} cannot be checked: ${why}`);
  const all = objectValues(subject, run);
  if (!all) throw cannot(`${subject.name} was stored without objects; name its trace instead`);
  if (all.length === 0) throw cannot(noAllocations(subject.name));
  const pattern = new SitePattern(object);
  // An object's callers differ between its allocations, so only its own line can name it here.
  const named = all.filter(({ site }) => pattern.matches(site, site));
  if (named.length === 0)
    throw pattern.unmatched(
      subject.name,
      all.map(({ site }) => site),
    );
  return named
    .map(({ site, values }) => {
      const value = values[metric];
      if (value === null) throw cannot(`${subject.name} has no record of the ${metric} of ${site}`);
      return { site, value };
    })
    .sort((a, b) => b.value - a.value);
}
