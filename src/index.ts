/// <reference types="node" preserve="true" />
// The library. Whatever a command does, a function here does too. A name that is exported stays exported.

export { type AdviseOptions, advise } from './analysis/advise/advise.js';
export type { Advice, AdviceResult, Change, Repair } from './analysis/advise/result.js';
export { type CheckOptions, check } from './analysis/check/check.js';
export type { CheckResult, Finding } from './analysis/check/result.js';
export { RULES, type RuleName } from './analysis/check/rules.js';
export { toSarif } from './analysis/check/sarif.js';
export { readSuppressions } from './analysis/check/suppression-file.js';
export type { Suppression } from './analysis/check/suppressions.js';
export {
  type Counts,
  count,
  type OperationCounts,
  type SiteCounts,
  type StackCounts,
  type Totals,
} from './analysis/count.js';
export { commandChecker } from './analysis/crash/command-checker.js';
export { type CrashOptions, crash } from './analysis/crash/crash.js';
export type { CrashImage, Pool } from './analysis/crash/image.js';
export type { Checker, CrashFailure, CrashResult, CrashState, Observer, StoreNote } from './analysis/crash/result.js';
export { type Sync, withoutSyncs } from './analysis/crash/without-syncs.js';
export { crashWorkload, type WorkloadCrashOptions } from './analysis/crash/workload.js';
export {
  type CalibrateOptions,
  type Calibration,
  calibrate,
  calibratedMachineFile,
} from './fidelity/calibrate/calibrate.js';
export { type Probe, type ProbeOptions, probe, probedMachineFile } from './fidelity/probe/probe.js';
export { type HostOptions, type HostValidation, validateHost } from './fidelity/suite/validate-host.js';
export type { Measurement } from './fidelity/validate/measurement.js';
export { readMeasurements } from './fidelity/validate/table.js';
export { type Point, type ValidateOptions, type Validation, validate } from './fidelity/validate/validate.js';
export type { ExportResult } from './formats/export/export.js';
export { type ImportOptions, importTrace } from './formats/import.js';
export { type OpenOptions, openTrace } from './formats/open.js';
export { IMPORT_FORMATS } from './formats/registry.js';
export { type ReplayFilesOptions, replayFiles } from './jobs/replay-files.js';
export { replayAndStore } from './jobs/store-runs.js';
export type { PointOutcome, SweepResult } from './jobs/sweep/outcomes.js';
export { parsePlan, readPlan, type SweepPlan } from './jobs/sweep/plan.js';
export { type Submission, submitSweep } from './jobs/sweep/slurm.js';
export { type SweepOptions, sweep } from './jobs/sweep/sweep.js';
export { type DescribedSetting, describeMachine } from './machine/describe.js';
export { loadMachine, loadMachines, type Overrides } from './machine/load.js';
export { presetNames } from './machine/presets.js';
export { type SettingReference, settingReference } from './machine/reference.js';
export type { Machine } from './machine/schema.js';
export { type RecordedTrace, type Recording, type RecordOptions, record } from './record/record.js';
export { CAUSE_NAMES, type CauseName, type StallNs } from './replay/causes.js';
export { afterCaches } from './replay/exports/after-caches.js';
export { type ExportOptions, exportTrace } from './replay/exports/export-trace.js';
export type { ReplayObserver } from './replay/observer.js';
export { type ReplayOptions, replay, replayAll } from './replay/replay.js';
export { type CacheResult, MODEL_VERSION, type OperationResult, type Run, type RunDetail } from './replay/run.js';
export { buildReport } from './report/build.js';
export { demo } from './report/demo.js';
export { type Block, type Page, writeFigureReport } from './report/figure-report.js';
export type { ReportData } from './report/model.js';
export { type ReportOptions, type ReportResult, report } from './report/report.js';
export { writeFigureSvgs } from './report/svg.js';
export { type BudgetCheck, type BudgetResult, checkBudget } from './results/budget/budget.js';
export { type Budget, parseBudget, readBudget } from './results/budget/budget-file.js';
export { type Diff, type DiffOptions, diff } from './results/compare/diff.js';
export { type MergedDatabase, merge } from './results/merge.js';
export { describeViews, type QueryResult, query } from './results/query.js';
export type { RunFilter, RunSummary, StoredRun, StoredTrace } from './results/store/records.js';
export { ResultStore, withStore } from './results/store/store.js';
export type { Claim } from './studies/common/claims.js';
export { studyPage } from './studies/common/page.js';
export { measure } from './studies/common/run-workload.js';
export { pmdkCostsPage } from './studies/pmdk/costs-page.js';
export type { PmdkParameters } from './studies/pmdk/parameters.js';
export type { PmdkPrediction, PmdkResult } from './studies/pmdk/predict.js';
export { benchmarkPmdk, type PmdkOptions } from './studies/pmdk/run.js';
export { listStudies, reproduce, type StudyResult } from './studies/reproduce.js';
export { VERSION } from './support/package.js';
export { type WriteOptions, type WrittenTrace, writeTrace } from './trace/arrow/writer.js';
export { EventBatch } from './trace/batch.js';
export { eventsOf, type TraceEvent, traceFromEvents } from './trace/events.js';
export { KIND_NAMES } from './trace/kind-names.js';
export { Flag, Kind } from './trace/kinds.js';
export type { Trace, TraceInfo } from './trace/trace.js';
export * from './workloads/kit/index.js';
export { listWorkloads, loadWorkload } from './workloads/load.js';
export {
  type Benchmark,
  type Client,
  create as createObject,
  type Driver,
  drivenWorkload,
  getField,
  type Loader,
  loadBenchmark,
  type Request as TxRequest,
  setField,
  TX_PARAMS,
  type Tx,
  type TxMap,
  txWorkload,
} from './workloads/tx/index.js';
