// Names that were released at the root. They stay there for good, and an editor points to their new home.

export {
  /** @deprecated Import it from `pmscope/kit`. */
  afterCaches,
  /** @deprecated Import it from `pmscope/kit`. */
  Barrier,
  /** @deprecated Import it from `pmscope/kit`. */
  type Benchmark,
  /** @deprecated Import it from `pmscope/kit`. */
  BlockPool,
  /** @deprecated Import it from `pmscope/kit`. */
  type Client,
  /** @deprecated Import it from `pmscope/kit`. */
  type CrashPoint,
  /** @deprecated Import it from `pmscope/kit`. */
  complete,
  /** @deprecated Import it from `pmscope/kit`. */
  crashWorkload,
  /** @deprecated Import it from `pmscope/kit`. */
  createObject,
  /** @deprecated Import it from `pmscope/kit`. */
  type Driver,
  /** @deprecated Import it from `pmscope/kit`. */
  defineWorkload,
  /** @deprecated Import it from `pmscope/kit`. */
  drivenWorkload,
  /** @deprecated Import it from `pmscope/kit`. */
  EventBatch,
  /** @deprecated Import it from `pmscope/kit`. */
  type Execution,
  /** @deprecated Import it from `pmscope/kit`. */
  ensure,
  /** @deprecated Import it from `pmscope/kit`. */
  Flag,
  /** @deprecated Import it from `pmscope/kit`. */
  type FlushInstruction,
  /** @deprecated Import it from `pmscope/kit`. */
  type GivenParams,
  /** @deprecated Import it from `pmscope/kit`. */
  getField,
  /** @deprecated Import it from `pmscope/kit`. */
  type Heap,
  /** @deprecated Import it from `pmscope/kit`. */
  IMPORT_FORMATS,
  /** @deprecated Import it from `pmscope/kit`. */
  KIND_NAMES,
  /** @deprecated Import it from `pmscope/kit`. */
  Kind,
  /** @deprecated Import it from `pmscope/kit`. */
  LINE,
  /** @deprecated Import it from `pmscope/kit`. */
  type Loader,
  /** @deprecated Import it from `pmscope/kit`. */
  Lock,
  /** @deprecated Import it from `pmscope/kit`. */
  listWorkloads,
  /** @deprecated Import it from `pmscope/kit`. */
  loadBenchmark,
  /** @deprecated Import it from `pmscope/kit`. */
  loadWorkload,
  /** @deprecated Import it from `pmscope/kit`. */
  mix,
  /** @deprecated Import it from `pmscope/kit`. */
  type Param,
  /** @deprecated Import it from `pmscope/kit`. */
  type ParamSpecs,
  /** @deprecated Import it from `pmscope/kit`. */
  type Params,
  /** @deprecated Import it from `pmscope/kit`. */
  type ParamValue,
  /** @deprecated Import it from `pmscope/kit`. */
  param,
  /** @deprecated Import it from `pmscope/kit`. */
  pattern,
  /** @deprecated Import it from `pmscope/kit`. */
  Random,
  /** @deprecated Import it from `pmscope/kit`. */
  type Region,
  /** @deprecated Import it from `pmscope/kit`. */
  roundUp,
  /** @deprecated Import it from `pmscope/kit`. */
  type Setup,
  /** @deprecated Import it from `pmscope/kit`. */
  Signal,
  /** @deprecated Import it from `pmscope/kit`. */
  type Steps,
  /** @deprecated Import it from `pmscope/kit`. */
  type Sync,
  /** @deprecated Import it from `pmscope/kit`. */
  sameBytes,
  /** @deprecated Import it from `pmscope/kit`. */
  setField,
  /** @deprecated Import it from `pmscope/kit`. */
  type Thread,
  /** @deprecated Import it from `pmscope/kit`. */
  TX_PARAMS,
  /** @deprecated Import it from `pmscope/kit`. */
  type Tx,
  /** @deprecated Import it from `pmscope/kit`. */
  type TxMap,
  /** @deprecated Import it from `pmscope/kit`. */
  type TxRequest,
  /** @deprecated Import it from `pmscope/kit`. */
  traceFromEvents,
  /** @deprecated Import it from `pmscope/kit`. */
  traceWorkload,
  /** @deprecated Import it from `pmscope/kit`. */
  txWorkload,
  /** @deprecated Import it from `pmscope/kit`. */
  type Workload,
  /** @deprecated Import it from `pmscope/kit`. */
  type WorkloadCrashOptions,
  /** @deprecated Import it from `pmscope/kit`. */
  type WorkloadDefinition,
  /** @deprecated Import it from `pmscope/kit`. */
  type WorkloadTrace,
  /** @deprecated Import it from `pmscope/kit`. */
  type WorkloadTraceOptions,
  /** @deprecated Import it from `pmscope/kit`. */
  type WriteOptions,
  /** @deprecated Import it from `pmscope/kit`. */
  type WrittenTrace,
  /** @deprecated Import it from `pmscope/kit`. */
  withoutSyncs,
  /** @deprecated Import it from `pmscope/kit`. */
  writeTrace,
} from './kit.js';
export {
  /** @deprecated Import it from `pmscope/studies`. */
  type Block,
  /** @deprecated Import it from `pmscope/studies`. */
  type Budget,
  /** @deprecated Import it from `pmscope/studies`. */
  benchmarkPmdk,
  /** @deprecated Import it from `pmscope/studies`. */
  buildReport,
  /** @deprecated Import it from `pmscope/studies`. */
  CAUSE_NAMES,
  /** @deprecated Import it from `pmscope/studies`. */
  type CalibrateOptions,
  /** @deprecated Import it from `pmscope/studies`. */
  type Calibration,
  /** @deprecated Import it from `pmscope/studies`. */
  type Claim,
  /** @deprecated Import it from `pmscope/studies`. */
  calibrate,
  /** @deprecated Import it from `pmscope/studies`. */
  calibratedMachineFile,
  /** @deprecated Import it from `pmscope/studies`. */
  describeViews,
  /** @deprecated Import it from `pmscope/studies`. */
  type HostOptions,
  /** @deprecated Import it from `pmscope/studies`. */
  type HostValidation,
  /** @deprecated Import it from `pmscope/studies`. */
  listStudies,
  /** @deprecated Import it from `pmscope/studies`. */
  type Measurement,
  /** @deprecated Import it from `pmscope/studies`. */
  MODEL_VERSION,
  /** @deprecated Import it from `pmscope/studies`. */
  measure,
  /** @deprecated Import it from `pmscope/studies`. */
  type Page,
  /** @deprecated Import it from `pmscope/studies`. */
  type PmdkOptions,
  /** @deprecated Import it from `pmscope/studies`. */
  type PmdkParameters,
  /** @deprecated Import it from `pmscope/studies`. */
  type PmdkPrediction,
  /** @deprecated Import it from `pmscope/studies`. */
  type PmdkResult,
  /** @deprecated Import it from `pmscope/studies`, as `PredictedPoint`. */
  type PredictedPoint as Point,
  /** @deprecated Import it from `pmscope/studies`. */
  type Probe,
  /** @deprecated Import it from `pmscope/studies`. */
  type ProbeOptions,
  /** @deprecated Import it from `pmscope/studies`. */
  parseBudget,
  /** @deprecated Import it from `pmscope/studies`. */
  parsePlan,
  /** @deprecated Import it from `pmscope/studies`. */
  pmdkCostsPage,
  /** @deprecated Import it from `pmscope/studies`. */
  probe,
  /** @deprecated Import it from `pmscope/studies`. */
  probedMachineFile,
  /** @deprecated Import it from `pmscope/studies`. */
  type ReportData,
  /** @deprecated Import it from `pmscope/studies`. */
  ResultStore,
  /** @deprecated Import it from `pmscope/studies`. */
  readBudget,
  /** @deprecated Import it from `pmscope/studies`. */
  readMeasurements,
  /** @deprecated Import it from `pmscope/studies`. */
  readPlan,
  /** @deprecated Import it from `pmscope/studies`. */
  replayAndStore,
  /** @deprecated Import it from `pmscope/studies`. */
  reproduce,
  /** @deprecated Import it from `pmscope/studies`. */
  type SettingReference,
  /** @deprecated Import it from `pmscope/studies`. */
  type StudyResult,
  /** @deprecated Import it from `pmscope/studies`. */
  settingReference,
  /** @deprecated Import it from `pmscope/studies`. */
  studyPage,
  /** @deprecated Import it from `pmscope/studies`. */
  type ValidateOptions,
  /** @deprecated Import it from `pmscope/studies`. */
  type Validation,
  /** @deprecated Import it from `pmscope/studies`. */
  validate,
  /** @deprecated Import it from `pmscope/studies`. */
  validateHost,
  /** @deprecated Import it from `pmscope/studies`. */
  writeFigureReport,
  /** @deprecated Import it from `pmscope/studies`. */
  writeFigureSvgs,
} from './studies.js';
