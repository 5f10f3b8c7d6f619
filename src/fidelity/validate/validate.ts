import { loadMachine, type Overrides } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { mean, quantile } from '../../support/statistics.js';
import { withWorkers } from '../../support/workers.js';
import { extraWarnings } from './experiments.js';
import { isScored, type Measurement } from './measurement.js';
import { forRow, predictAll } from './predict.js';
import { countFitted, otherLabsMachine, publicMachine } from './presets.js';

export interface PredictedPoint {
  id: string;
  predicted: number;
  measured: number | null;
  unit: string;
  /** (predicted - measured) / measured. */
  error: number | null;
  scored: boolean;
  experiment: string;
  machine: string;
}

/** Absolute errors of scored points, as shares of the measured value. */
export interface ErrorSummary {
  points: number;
  medianError: number;
  meanError: number;
  worstError: number;
}

export interface Comparison {
  points: PredictedPoint[];
  /** Null when no point is scored. */
  overall: ErrorSummary | null;
  experiments: (ErrorSummary & { name: string })[];
  machines: (ErrorSummary & { name: string })[];
}

export interface Validation extends Comparison {
  presets: Presets;
  /** How many constants of the machines that were used are marked as fitted. */
  fittedConstants: number;
  warnings: string[];
}

/**
 * What predicts a row: the machine that it names, the public preset that this extends, or that preset with the other
 * labs' host constants.
 */
export type Presets = 'own' | 'public' | 'other-labs';

export interface ValidateOptions {
  presets?: Presets;
  /** Predict every row on this preset or file, whatever machine it names. */
  machine?: string;
  overrides?: Overrides;
  onProgress?(done: number, total: number): void;
}

function summary(points: readonly PredictedPoint[]): ErrorSummary {
  const errors = points.map(({ error }) => Math.abs(error ?? 0));
  const meanError = mean(errors);
  return { points: points.length, medianError: quantile(errors, 0.5), meanError, worstError: quantile(errors, 1) };
}

function summaryBy(points: readonly PredictedPoint[], key: 'experiment' | 'machine'): Validation['experiments'] {
  const names = new Set(points.map((point) => point[key]));
  return [...names].map((name) => ({ name, ...summary(points.filter((point) => point[key] === name)) }));
}

export function compare(rows: readonly Measurement[], predictions: readonly number[]): Comparison {
  const points = rows.map((row, index): PredictedPoint => {
    const { id, value, unit, experiment, machine } = row;
    const predicted = predictions[index];
    const error = value === undefined ? null : (predicted - value) / value;
    return { id, predicted, measured: value ?? null, unit, error, scored: isScored(row), experiment, machine };
  });
  const scored = points.filter((point) => point.scored);
  return {
    points,
    overall: scored.length > 0 ? summary(scored) : null,
    experiments: summaryBy(scored, 'experiment'),
    machines: summaryBy(scored, 'machine'),
  };
}

/** Predicts each measurement by replaying its benchmark. */
export async function validate(table: readonly Measurement[], options: ValidateOptions = {}): Promise<Validation> {
  const { presets = 'own', overrides } = options;
  const named = table.map((row) => ({ ...row, machine: options.machine ?? row.machine }));
  const nameless = named.find(({ machine }) => !machine);
  if (nameless) throw new InputError(`row ${nameless.id} names no machine; add that column, or give --machine`);
  const load = (name: string): Promise<Machine | undefined> => {
    if (presets === 'own') return loadMachine(name, overrides);
    return presets === 'public' ? publicMachine(name, overrides) : otherLabsMachine(name, overrides);
  };
  const machines = new Map<string, Machine | undefined>();
  for (const row of named) {
    if (!machines.has(row.machine)) machines.set(row.machine, await forRow(row, () => load(row.machine)));
  }
  const rows = named.filter(({ machine }) => machines.get(machine));
  const alone = [...machines.keys()].filter((name) => !machines.get(name));
  const leftOut = `no other lab measured the hardware of ${alone.join(', ')}`;
  if (alone.length > 0 && rows.length === 0) throw new InputError(leftOut);
  const warnings = extraWarnings(rows);
  if (alone.length > 0) warnings.push(`${named.length - rows.length} rows are left out: ${leftOut}`);
  const questions = rows.map((row) => ({ row, machine: machines.get(row.machine) as Machine }));
  const predictions = await withWorkers(() => predictAll(questions, options.onProgress));
  const scoredMachines = [...new Set(rows.filter(isScored).map(({ machine }) => machine))];
  return {
    ...compare(rows, predictions),
    presets,
    fittedConstants: countFitted(scoredMachines, presets === 'own'),
    warnings,
  };
}
