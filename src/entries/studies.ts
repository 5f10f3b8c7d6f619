/// <reference types="node" preserve="true" />
// `pmscope/studies`: the model against hardware and papers, and the parts for a study of your own.

export {
  type CalibrateOptions,
  type Calibration,
  calibrate,
  calibratedMachineFile,
} from '../fidelity/calibrate/calibrate.js';
export { type Probe, type ProbeOptions, probe, probedMachineFile } from '../fidelity/probe/probe.js';
export { type HostOptions, type HostValidation, validateHost } from '../fidelity/suite/validate-host.js';
export type { Measurement } from '../fidelity/validate/measurement.js';
export { readMeasurements } from '../fidelity/validate/table.js';
export { type PredictedPoint, type ValidateOptions, type Validation, validate } from '../fidelity/validate/validate.js';
export { replayAndStore } from '../jobs/store-runs.js';
export { parsePlan, readPlan } from '../jobs/sweep/plan.js';
export { type SettingReference, settingReference } from '../machine/reference.js';
export { CAUSE_NAMES } from '../replay/causes.js';
export { MODEL_VERSION } from '../replay/run.js';
export { buildReport } from '../report/build.js';
export { type Block, type Page, writeFigureReport } from '../report/figure-report.js';
export type { ReportData } from '../report/model.js';
export { writeFigureSvgs } from '../report/svg.js';
export { type Budget, parseBudget, readBudget } from '../results/budget/budget-file.js';
export { describeViews } from '../results/query.js';
export { ResultStore } from '../results/store/store.js';
export type { Claim } from '../studies/common/claims.js';
export { studyPage } from '../studies/common/page.js';
export { measure } from '../studies/common/run-workload.js';
export { pmdkCostsPage } from '../studies/pmdk/costs-page.js';
export type { PmdkParameters } from '../studies/pmdk/parameters.js';
export type { PmdkPrediction, PmdkResult } from '../studies/pmdk/predict.js';
export { benchmarkPmdk, type PmdkOptions } from '../studies/pmdk/run.js';
export { listStudies, reproduce, type StudyResult } from '../studies/reproduce.js';
