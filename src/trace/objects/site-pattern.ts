import { distance } from 'fastest-levenshtein';
import { InputError } from '../../support/errors.js';
import { baseName, parseFrame } from '../frames.js';
import { frameMatches } from '../sites.js';

const NEAR_NAMES = 5;

/** How a user names objects: as a table shows one, or by a `file:line` or a glob anywhere in its call stack. */
export class SitePattern {
  private readonly verdicts = new Map<string, boolean>();
  private readonly isShownName: boolean;

  constructor(readonly text: string) {
    this.isShownName = /:\d+\)$|(^| )\[.*\]$/.test(text);
  }

  /** `site` is the object's name, and `stack` that of its allocation. */
  matches(site: string, stack: string): boolean {
    if (site === this.text || this.text === '*') return true;
    return !this.isShownName && stack.split('\n').some((frame) => this.matchesFrame(frame));
  }

  /** The error for a pattern that matches none of these objects. */
  unmatched(trace: string, sites: readonly string[]): InputError {
    const given = this.text.toLowerCase().replaceAll('*', '');
    const ranked = sites.map((site) => {
      const { function: name = '', file, line } = parseFrame(site);
      const spellings = [site, name, file ? `${baseName(file)}:${line}` : site];
      const edits = Math.min(...spellings.map((spelling) => distance(given, spelling.toLowerCase())));
      return { site, edits };
    });
    const nearest = ranked.sort((a, b) => a.edits - b.edits).slice(0, NEAR_NAMES);
    const names = nearest.map(({ site }) => `"${site}"`).join(', ');
    const rest = sites.length > NEAR_NAMES ? `; count --by object lists all ${sites.length}` : '';
    return new InputError(`nothing in ${trace} is allocated at "${this.text}"; the nearest names are ${names}${rest}`);
  }

  private matchesFrame(text: string): boolean {
    let verdict = this.verdicts.get(text);
    if (verdict === undefined) {
      const frame = parseFrame(text);
      const [, file, line] = /^(.+):(\d+)$/.exec(this.text) ?? [];
      verdict = file
        ? frame.line === Number(line) && frameMatches({ file: frame.file }, file.replace(/^\.\//, ''))
        : frameMatches(frame, this.text);
      this.verdicts.set(text, verdict);
    }
    return verdict;
  }
}
