import { existsSync } from 'node:fs';
import { InputError } from '../../support/errors.js';
import { readYcsbProperties } from './properties.js';
import { parseYcsbSettings, type YcsbSettings } from './settings.js';

const ZIPFIAN = { readproportion: 0, updateproportion: 0, requestdistribution: 'zipfian' } as const;

/** The core workloads of Cooper et al., "Benchmarking Cloud Serving Systems with YCSB" (2010), and YCSB's later F. */
const CORE: Record<string, Partial<YcsbSettings>> = {
  a: { ...ZIPFIAN, readproportion: 0.5, updateproportion: 0.5 },
  b: { ...ZIPFIAN, readproportion: 0.95, updateproportion: 0.05 },
  c: { ...ZIPFIAN, readproportion: 1 },
  d: { ...ZIPFIAN, readproportion: 0.95, insertproportion: 0.05, requestdistribution: 'latest' },
  e: { ...ZIPFIAN, scanproportion: 0.95, insertproportion: 0.05, maxscanlength: 100 },
  f: { ...ZIPFIAN, readproportion: 0.5, readmodifywriteproportion: 0.5 },
};
const CORE_COUNTS = { recordcount: 1000, operationcount: 1000 };

export function isCoreWorkload(name: string): boolean {
  return Object.hasOwn(CORE, name.toLowerCase());
}

/** The settings of a core workload by its letter, or of a YCSB property file by its path. */
export function ycsbSettings(workload: string, overrides: Partial<YcsbSettings> = {}): YcsbSettings {
  const given = Object.fromEntries(Object.entries(overrides).filter(([, value]) => value !== undefined));
  if (isCoreWorkload(workload)) {
    return parseYcsbSettings({ ...CORE_COUNTS, ...CORE[workload.toLowerCase()], ...given }, `YCSB ${workload}`);
  }
  if (!existsSync(workload)) {
    throw new InputError(`the YCSB workload "${workload}" is neither a letter from a to f nor a file`);
  }
  return parseYcsbSettings({ ...readYcsbProperties(workload), ...given }, workload);
}
