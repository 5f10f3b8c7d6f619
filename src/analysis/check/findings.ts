import { groupBy } from '../../support/group-by.js';
import { plural } from '../../support/plural.js';
import { hex } from '../../trace/batch.js';
import { siteLine } from '../../trace/site-line.js';
import { type Frame, userFrame } from '../../trace/sites.js';
import type { Trace } from '../../trace/trace.js';
import { LEAST_PARTIAL_BLOCKS } from './media-habits.js';
import type { Occurrence } from './occurrence.js';
import type { Finding } from './result.js';
import { POSSIBLE_RACE, RULES, type Rule, type RuleName } from './rules.js';
import type { TraitsOfStacks } from './stack-traits.js';
import type { RuleTally, StackOccurrences } from './tally.js';

/** A library does these things only because its caller told it to. */
const CALLERS_RULES: RuleName[] = ['tx-left-open', 'unused-log', 'duplicate-log'];
/** A warning is left out where its line has one of these errors, which says the same more strongly. */
const OUTRANKED_BY: Partial<Record<RuleName, RuleName[]>> = {
  'persist-race': ['persist-race', 'not-flushed'],
  'unflushed-restore': ['not-flushed', 'not-fenced'],
  'incidental-fence': ['not-fenced'],
};

export interface Findings {
  /** Errors first, then by rule, the largest first. */
  findings: Finding[];
  suppressed: number;
  /** Findings that were left out as a library's own. */
  hidden: number;
}

/** Turns tallies into one finding for each rule and line of the user's code. */
export class FindingWriter {
  constructor(
    private readonly trace: Trace,
    private readonly stacks: TraitsOfStacks,
    private readonly showsLibrary: boolean,
  ) {}

  /** `possibleRaces` is the one tally whose findings are milder than their rule. */
  write(tallies: readonly RuleTally[], possibleRaces: RuleTally): Findings {
    const all: Finding[] = [];
    let [suppressed, hidden] = [0, 0];
    for (const tally of tallies) {
      const { rule } = tally;
      const meaning = tally === possibleRaces ? POSSIBLE_RACE : RULES[rule];
      const least = rule === 'partial-block' ? LEAST_PARTIAL_BLOCKS : 1;
      const isEnough = (groups: StackOccurrences[]): boolean =>
        groups.reduce((sum, group) => sum + group.count(), 0) >= least;
      const findings: Finding[] = [];
      for (const groups of groupBy([...tally.groups.values()], ({ site }) => this.lineOf(site)).values()) {
        const shown = groups.filter(({ site }) => this.showsLibrary || !this.isLibrarysOwn(rule, site));
        if (groups.some(({ hid }) => hid)) suppressed++;
        if (isEnough(shown)) findings.push(this.describe(rule, meaning, shown));
        else if (isEnough(groups)) hidden++;
      }
      for (const finding of findings.sort((a, b) => b.count - a.count || a.event - b.event)) all.push(finding);
    }
    const errors = all.filter(({ severity }) => severity === 'error');
    const failed = new Set(errors.filter(({ stack }) => stack.length > 0).map(({ rule, site }) => `${rule} ${site}`));
    const warnings = all.filter(
      ({ severity, rule, site }) =>
        severity === 'warning' && !OUTRANKED_BY[rule]?.some((error) => failed.has(`${error} ${site}`)),
    );
    return { findings: [...errors, ...warnings], suppressed, hidden };
  }

  private lineOf(site: number): string {
    return siteLine(this.trace, site);
  }

  private frameOf(site: number): Frame | null {
    return userFrame(this.trace.sites.get(site), this.trace.info.siteRules) ?? null;
  }

  private framesOf(site: number): string[] {
    return site ? this.trace.sites.get(site).split('\n') : [];
  }

  private isLibrarysOwn(rule: RuleName, site: number): boolean {
    const { isLibrarysOwn, addsRange } = this.stacks.of(site);
    return isLibrarysOwn && !CALLERS_RULES.includes(rule) && !(rule === 'tx-overlap' && addsRange);
  }

  private describe(rule: RuleName, { severity, unit, summary }: Rule, all: StackOccurrences[]): Finding {
    const groups = all.filter(({ first }) => first);
    const earliest = groups.reduce((a, b) => ((b.first as Occurrence).precedes(a.first as Occurrence) ? b : a));
    const { location } = earliest;
    const first = earliest.first as Occurrence;
    const stacks = groups
      .map((group) => ({ stack: this.framesOf(group.site), count: group.count(), bytes: group.bytes }))
      .sort((a, b) => b.count - a.count);
    const count = stacks.reduce((sum, stack) => sum + stack.count, 0);
    const bytes = stacks.reduce((sum, stack) => sum + stack.bytes, 0);
    const amount = bytes > 0 && unit === 'store' ? ` (${plural(bytes, 'byte')})` : '';
    const reader =
      first.reader < 0
        ? null
        : { site: this.lineOf(first.reader), frame: this.frameOf(first.reader), stack: this.framesOf(first.reader) };
    return {
      rule,
      severity,
      count,
      bytes,
      site: this.lineOf(first.site),
      frame: this.frameOf(first.site),
      message: `${plural(count, unit)}${amount} ${summary}${reader ? `; the read is at ${reader.site}` : ''}`,
      library: groups.every(({ site }) => this.isLibrarysOwn(rule, site)),
      stacks,
      stack: this.framesOf(first.site),
      address: location ? hex(location.address) : null,
      pool: location?.pool ?? null,
      offset: location?.offset === undefined ? null : hex(location.offset),
      object: location?.object?.site ?? null,
      objectOffset: location?.object ? hex(location.object.offset) : null,
      event: first.event,
      thread: first.thread,
      operation: first.operation < 0 ? null : this.trace.labels.get(first.operation),
      reader,
    };
  }
}
