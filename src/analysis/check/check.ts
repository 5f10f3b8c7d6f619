import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { type Trace, type TraceInfo, traceWarnings } from '../../trace/trace.js';
import { caveatsOf } from '../durability/caveats.js';
import type { VolatileSites } from '../durability/heap.js';
import { withVolatileSites } from '../durability/heap-survey.js';
import { isNoPmNote, noPmCause } from '../durability/no-pm.js';
import { type Findings, FindingWriter } from './findings.js';
import { type Inspection, Inspector } from './inspector.js';
import type { CheckResult, Finding } from './result.js';
import { OPTIONAL_RULES, RULE_NAMES, type RuleName } from './rules.js';
import { blindSpot, rulesInScope } from './scope.js';
import type { Suppression } from './suppressions.js';

export interface CheckOptions {
  machine?: Machine;
  suppressions?: readonly Suppression[];
  /** Rules that run only on request. */
  enable?: readonly string[];
  /** Also reports what a library does on its own behalf. */
  library?: boolean;
}

/** A store that broke one of these may turn out to have changed nothing. */
const DEPEND_ON_VALUES: RuleName[] = [
  'not-flushed',
  'not-fenced',
  'not-committed',
  'tx-not-added',
  'tx-not-durable',
  'persist-race',
  'late-persist',
  'incidental-fence',
];

const NO_ANNOTATIONS =
  "PMDK's annotations are not in this trace, so stores that libpmemobj means to be volatile are errors";
const NO_VALUES =
  'stored values were not recorded, so an unlock or a failed compare-and-swap counts as any other store';
const NO_LOADS = 'loads were not recorded, so races between the threads were not looked for';

function dependsOnValues({ rule }: Finding): boolean {
  return DEPEND_ON_VALUES.includes(rule);
}

function inspect(trace: Trace, inspection: Inspection): Promise<Inspector> {
  return withVolatileSites(trace, inspection.volatileSites, async (batches, volatileSites) => {
    const inspector = new Inspector(trace, { ...inspection, volatileSites });
    for await (const batch of batches({ values: inspection.valueLines !== undefined })) inspector.feed(batch);
    inspector.finish();
    return inspector;
  });
}

function findingsOf({ ledger }: Inspector, library: boolean): Findings {
  const { trace, durability, possibleRaces } = ledger;
  const tallies = rulesInScope(trace.info, durability).flatMap((rule) =>
    rule === 'persist-race' ? [ledger.tallies[rule], possibleRaces] : [ledger.tallies[rule]],
  );
  return new FindingWriter(trace, ledger.stacks, library).write(tallies, possibleRaces);
}

function notesOf(info: TraceInfo, { ledger, suppressors, hasThreads }: Inspector, findings: Finding[]): string[] {
  const { durability, values } = ledger;
  if (!durability.storesToPm) return info.notes.filter((note) => !isNoPmNote(note));
  const { note } = blindSpot(info);
  const blamesPmdk = findings.some(({ rule, stack }) => rule === 'not-flushed' && stack[0]?.includes('pmemobj'));
  const lacksValues =
    (values.hasGaps || (values.wanted.size > 0 && info.unrecorded.includes('values'))) &&
    findings.some(dependsOnValues);
  const idle = suppressors.filter(({ used }) => !used);
  return [
    ...traceWarnings(info),
    ...(note ? [note] : caveatsOf(info)),
    ...durability.notes(),
    ...(blamesPmdk && !durability.isAnnotated ? [NO_ANNOTATIONS] : []),
    ...(lacksValues ? [NO_VALUES] : []),
    ...(hasThreads && !note && info.unrecorded.includes('loads') ? [NO_LOADS] : []),
    ...idle.map(({ given }) => `a suppression matched nothing: ${JSON.stringify({ ...given, reason: undefined })}`),
  ];
}

/** `check` with its survey of the heap, which takes a reading of the trace unless it is `known`. */
export async function checkWithSurvey(
  trace: Trace,
  options: CheckOptions,
  known?: VolatileSites,
): Promise<{ checked: CheckResult; volatileSites: VolatileSites }> {
  const { enable = [], suppressions = [], library = false } = options;
  const unknown = enable.find((rule) => !RULE_NAMES.includes(rule as RuleName));
  if (unknown !== undefined) throw new InputError(`unknown rule "${unknown}"; ${suggest(unknown, OPTIONAL_RULES)}`);
  const machine = options.machine ?? (await loadMachine());
  const inspection = { machine, suppressions, reportsOverwrites: enable.includes('overwritten'), volatileSites: known };
  let inspector = await inspect(trace, inspection);
  let found = findingsOf(inspector, library);
  const { values, durability: first } = inspector.ledger;
  if (values.wanted.size > 0 && found.findings.some(dependsOnValues) && !trace.info.unrecorded.includes('values')) {
    inspector = await inspect(trace, {
      ...inspection,
      volatileSites: first.heap.volatileSites,
      valueLines: values.wanted,
    });
    found = findingsOf(inspector, library);
  }

  const { info } = trace;
  const { durability } = inspector.ledger;
  const { findings, suppressed, hidden } = found;
  for (const finding of findings) {
    if (finding.rule === 'trace-cut') finding.message = `the trace was cut: ${info.cut}`;
    if (finding.rule === 'no-pm') finding.message = noPmCause(info, durability) as string;
  }
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const checked = {
    trace: trace.name,
    folder: info.provenance.cwd ?? null,
    machine: machine.name,
    events: inspector.events,
    errors,
    warnings: findings.length - errors,
    suppressed,
    hidden,
    partial: blindSpot(info).note !== undefined,
    findings,
    volatileSites: durability.heap.volatileLines(),
    notes: notesOf(info, inspector, findings),
  };
  return { checked, volatileSites: durability.heap.volatileSites };
}

/** Finds stores that never become durable, races, misused transactions, and flushes, fences and logs that are wasted. */
export async function check(trace: Trace, options: CheckOptions = {}): Promise<CheckResult> {
  return (await checkWithSurvey(trace, options)).checked;
}
