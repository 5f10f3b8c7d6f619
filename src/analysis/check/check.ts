import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { type Trace, type TraceInfo, traceWarnings } from '../../trace/trace.js';
import { caveatsOf, seesIdleFences } from '../durability/caveats.js';
import { Inspector } from './inspector.js';
import { LEAST_PARTIAL_BLOCKS } from './media-habits.js';
import type { CheckResult } from './result.js';
import { OPTIONAL_RULES, RULE_NAMES, type RuleName } from './rules.js';
import { type Suppression, Suppressor } from './suppressions.js';

export interface CheckOptions {
  machine?: Machine;
  suppressions?: readonly Suppression[];
  /** Rules that run only on request. */
  enable?: readonly string[];
}

const NEED_FENCES: RuleName[] = ['not-fenced', 'not-committed', 'pending-at-cut', 'late-persist', 'overwritten'];
const NEED_FLUSHES: RuleName[] = [...NEED_FENCES, 'not-flushed', 'redundant-fence'];

const NO_ANNOTATIONS =
  "PMDK's annotations are not in this trace, so stores that libpmemobj means to be volatile are errors";

/** The rules that a trace cannot answer, and why. */
function blindSpot({ unrecorded, level }: TraceInfo): { rules: RuleName[]; note?: string } {
  if (unrecorded.includes('flushes') || level === 'memory') {
    return { rules: NEED_FLUSHES, note: 'flushes were not recorded, so no store is reported as missing one' };
  }
  if (!unrecorded.includes('fences')) return { rules: [] };
  // Without fences a flushed line never looks durable, but it looks just as clean to a second flush.
  return { rules: NEED_FENCES, note: 'fences were not recorded, so no store is reported as missing one' };
}

/** Finds stores that never become durable, misused transactions, and flushes and fences that are wasted. */
export async function check(trace: Trace, options: CheckOptions = {}): Promise<CheckResult> {
  const { enable = [], suppressions = [] } = options;
  const unknown = enable.find((rule) => !RULE_NAMES.includes(rule as RuleName));
  if (unknown !== undefined) throw new InputError(`unknown rule "${unknown}"; ${suggest(unknown, OPTIONAL_RULES)}`);
  const machine = options.machine ?? (await loadMachine());
  const suppressors = suppressions.map((suppression) => new Suppressor(suppression));
  const inspector = new Inspector(trace, machine, suppressors, enable.includes('overwritten'));
  for await (const batch of trace.batches({ values: false })) inspector.feed(batch);
  inspector.finish();

  const { durability, events } = inspector;
  const blind = blindSpot(trace.info);
  const skipped = seesIdleFences(trace.info) ? blind.rules : [...blind.rules, 'redundant-fence'];
  const tallies = RULE_NAMES.filter((rule) => !skipped.includes(rule)).map((rule) => inspector.tallies[rule]);
  const findings = tallies.flatMap((tally) =>
    tally.findings(tally.rule === 'partial-block' ? LEAST_PARTIAL_BLOCKS : 1),
  );
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const blamesPmdk = findings.some(({ rule, stack }) => rule === 'not-flushed' && stack[0]?.includes('pmemobj'));
  const idle = suppressors.filter(({ used }) => !used);
  return {
    trace: trace.name,
    machine: machine.name,
    events,
    errors,
    warnings: findings.length - errors,
    suppressed: tallies.reduce((sum, tally) => sum + tally.suppressed, 0),
    partial: blind.note !== undefined,
    findings,
    notes: [
      ...traceWarnings(trace.info),
      ...(blind.note ? [blind.note] : caveatsOf(trace.info)),
      ...durability.notes(),
      ...(blamesPmdk && !durability.isAnnotated ? [NO_ANNOTATIONS] : []),
      ...idle.map(({ given }) => `a suppression matched nothing: ${JSON.stringify({ ...given, reason: undefined })}`),
    ],
  };
}
