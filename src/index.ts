/// <reference types="node" preserve="true" />
// `pmscope`: what the everyday commands do. A name that is exported stays exported.

export { type AdviseOptions, advise } from './analysis/advise/advise.js';
export type { Advice, AdviceResult, Change, CurvePoint, PlacementAdvice, Repair } from './analysis/advise/result.js';
export { type CheckOptions, check } from './analysis/check/check.js';
export type { CheckResult, Finding } from './analysis/check/result.js';
export { RULES, type RuleName } from './analysis/check/rules.js';
export { toSarif } from './analysis/check/sarif.js';
export { readSuppressions } from './analysis/check/suppression-file.js';
export type { Suppression } from './analysis/check/suppressions.js';
export {
  type Counts,
  count,
  type ObjectCounts,
  type OperationCounts,
  type SiteCounts,
  type StackCounts,
  type Totals,
} from './analysis/count.js';
export { commandChecker } from './analysis/crash/command-checker.js';
export { type CrashOptions, crash } from './analysis/crash/crash.js';
export type { CrashImage, Pool } from './analysis/crash/image.js';
export type { Checker, CrashFailure, CrashResult, CrashState, Observer, StoreNote } from './analysis/crash/result.js';
export * from './entries/moved.js';
export type { ExportResult } from './exports/events/export-events.js';
export { type ExportOptions, exportTrace } from './exports/export-trace.js';
export { type ImportOptions, importTrace } from './formats/import.js';
export { type OpenOptions, openTrace } from './formats/open.js';
export { type ReplayFilesOptions, replayFiles } from './jobs/replay-files.js';
export type { PointOutcome, SweepResult } from './jobs/sweep/outcomes.js';
export type { SweepPlan } from './jobs/sweep/plan.js';
export { type Submission, submitSweep } from './jobs/sweep/slurm.js';
export { type SweepOptions, sweep } from './jobs/sweep/sweep.js';
export { type DescribedSetting, describeMachine } from './machine/describe.js';
export { loadMachine, loadMachines, type Overrides } from './machine/load.js';
export { presetNames } from './machine/presets.js';
export type { Machine } from './machine/schema.js';
export { type RecordedTrace, type Recording, type RecordOptions, record } from './record/record.js';
export type { CauseName, StallNs } from './replay/causes.js';
export type { ReplayObserver } from './replay/observer.js';
export { type ReplayOptions, replay, replayAll } from './replay/replay.js';
export type { CacheResult, ObjectResult, OperationResult, PlacementResult, Run, RunDetail } from './replay/run.js';
export { demo } from './report/demo.js';
export { type ReportOptions, type ReportResult, report } from './report/report.js';
export { type BudgetCheck, type BudgetResult, checkBudget } from './results/budget/budget.js';
export { type Diff, type DiffOptions, diff } from './results/compare/diff.js';
export { type MergedDatabase, merge } from './results/merge.js';
export { type QueryResult, query } from './results/query.js';
export type { RunFilter, RunSummary, StoredRun, StoredTrace } from './results/store/records.js';
export { withStore } from './results/store/store.js';
export { InputError } from './support/errors.js';
export { VERSION } from './support/package.js';
export { eventsOf, type TraceEvent } from './trace/events.js';
export type { Trace, TraceInfo } from './trace/trace.js';
