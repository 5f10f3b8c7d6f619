import { groupBy } from '../../../support/group-by.js';
import { readSource, sourceDigest } from '../../../trace/source-files.js';
import type { TraceInfo } from '../../../trace/trace.js';
import type { SourceFile } from '../../source-model.js';
import type { ShelvedFile, SourceShelf } from './shelf.js';

export interface SourceMatch extends ShelvedFile {
  name: string;
  state: SourceFile['state'];
}

/**
 * Finds the file on the shelf for each name that has one. A digest decides where the trace has it. Otherwise the closest
 * path does, and a file goes only to the names that fit it best, so that `a/util.c` is not also shown as `b/util.c`.
 */
export function matchSources(names: Iterable<string>, info: TraceInfo, shelf: SourceShelf): Map<string, SourceMatch> {
  const recorded = new Map(Object.entries(info.sources ?? {}));
  const digests = new Map<string, string | undefined>();
  const digestOf = ({ path }: ShelvedFile): string | undefined => {
    if (!digests.has(path)) {
      const text = readSource(path);
      digests.set(path, text === undefined ? undefined : sourceDigest(text));
    }
    return digests.get(path);
  };
  const matches = [...names].flatMap((name): SourceMatch[] => {
    const found = shelf.candidates(name, info.provenance.cwd);
    if (!recorded.has(name)) return found.slice(0, 1).map((first) => ({ ...first, name, state: 'unknown' }));
    const same = found.find((candidate) => digestOf(candidate) === recorded.get(name));
    if (same) return [{ ...same, name, state: 'same' }];
    return found.slice(0, 1).map((first) => ({ ...first, name, state: 'changed' }));
  });
  const strength = ({ state, fit }: SourceMatch): number => (state === 'same' ? Infinity : fit);
  const winners = [...groupBy(matches, ({ path }) => path).values()].flatMap((rivals) => {
    const best = rivals.reduce((most, match) => Math.max(most, strength(match)), 0);
    return rivals.filter((match) => strength(match) === best);
  });
  return new Map(winners.map((match) => [match.name, match]));
}
