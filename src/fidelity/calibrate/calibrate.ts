import { isAbsolute, relative } from 'node:path';
import { Document } from 'yaml';
import { settingAt } from '../../machine/describe.js';
import { lineage, readSettings, type Settings } from '../../machine/layers.js';
import { presetPath } from '../../machine/presets.js';
import { settingReference } from '../../machine/reference.js';
import { validated } from '../../machine/resolve.js';
import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { withWorkers } from '../../support/workers.js';
import { isScored, type Measurement } from '../validate/measurement.js';
import { predictAll } from '../validate/predict.js';
import { compare, type ErrorSummary } from '../validate/validate.js';
import { fitParameters, type Parameter, type Residuals } from './fit.js';

export interface CalibrateOptions {
  /** The settings to fit. By default, those that the machine marks as fitted. */
  free?: readonly string[];
  rounds?: number;
  onProgress?(done: number, total: number): void;
}

export interface Calibration {
  base: string;
  constants: { path: string; before: number; after: number }[];
  before: ErrorSummary;
  after: ErrorSummary;
  /** Rows that are still off by more than a quarter. `alone`: whether the constants could fit the row without the others. */
  unfitted: { id: string; error: number; alone: boolean }[];
}

const UNFITTED_ERROR = 0.25;
/** Enough for a constant to move tenfold. */
const ROUNDS_ALONE = 8;

function parameterAt(machine: Machine, path: string): Parameter {
  const numbers = settingReference(Object.keys(machine.caches)).filter(({ range }) => range);
  const range = numbers.find((setting) => setting.path === path)?.range;
  if (!range)
    throw new InputError(
      `"${path}" is no number to fit; ${suggest(
        path,
        numbers.map((setting) => setting.path),
      )}`,
    );
  return { start: settingAt(machine, path) as number, ...range };
}

/** A table of one machine is all about `base`. In a table of several, the rows of `base` and what extends it are. */
function rowsFor(table: readonly Measurement[], base: string): Measurement[] {
  const scored = table.filter(isScored);
  if (scored.length === 0) throw new InputError('no row has a value to fit to, other than those of grade C');
  const names = [...new Set(table.map(({ machine }) => machine))];
  if (names.length === 1) return scored.map((row) => ({ ...row, machine: base }));
  const related = names.filter((name) => name === base || (presetPath(name) && lineage(name).includes(base)));
  const rows = scored.filter(({ machine }) => related.includes(machine));
  if (rows.length > 0) return rows;
  throw new InputError(
    `the table is about ${names.join(', ')}, none of which is or extends ${base}; keep one machine's rows`,
  );
}

/** Fits a machine's free constants to measurements. The mean error on them never grows. */
export function calibrate(
  table: readonly Measurement[],
  base: string,
  options: CalibrateOptions = {},
): Promise<Calibration> {
  return withWorkers(() => fitMachine(table, base, options));
}

async function fitMachine(
  table: readonly Measurement[],
  base: string,
  options: CalibrateOptions,
): Promise<Calibration> {
  const baseSettings = readSettings(base);
  const baseMachine = validated(baseSettings, base);
  const paths = options.free ?? [...baseSettings].filter(([, { origin }]) => origin === 'fitted').map(([path]) => path);
  if (paths.length === 0) throw new InputError(`${base} marks no setting as fitted; name those to fit with --fit`);
  const parameters = paths.map((path) => parameterAt(baseMachine, path));
  const rows = rowsFor(table, base);
  const settingsOf = new Map(rows.map(({ machine }) => [machine, baseSettings]));
  for (const name of settingsOf.keys()) settingsOf.set(name, readSettings(name));

  // A machine that extends the base keeps the values that it sets itself.
  const machineWith = (name: string, values: readonly number[]): Machine => {
    const settings: Settings = new Map(settingsOf.get(name));
    for (const [index, path] of paths.entries()) {
      const [own, inherited] = [settings.get(path), baseSettings.get(path)];
      if (own && own.from === inherited?.from) settings.set(path, { ...own, value: values[index] });
    }
    return validated(settings, name);
  };
  const known = new Map<string, number>();
  const predictions = async (values: readonly number[], chosen: readonly number[]): Promise<number[]> => {
    const machines = new Map([...settingsOf.keys()].map((name) => [name, machineWith(name, values)]));
    const questions = chosen.map((index) => {
      const row = rows[index];
      const machine = machines.get(row.machine) as Machine;
      // A row on DRAM never sees PM, so the PM device is no part of what it depends on.
      const seen = paths.filter((path) => row.memory !== 'dram' || !path.startsWith('pm.'));
      return { row, machine, key: `${index} ${seen.map((path) => settingAt(machine, path))}` };
    });
    const open = questions.filter(({ key }) => !known.has(key));
    for (const [place, figure] of (await predictAll(open)).entries()) known.set(open[place].key, figure);
    return questions.map(({ key }) => known.get(key) as number);
  };
  const residuals = async (values: readonly number[], chosen: readonly number[]): Promise<number[]> =>
    (await predictions(values, chosen)).map((predicted, place) =>
      Math.log(Math.max(1e-3, predicted / (rows[chosen[place]].value as number))),
    );
  const errorAt = async (values: readonly number[]): Promise<ErrorSummary> =>
    compare(rows, await predictions(values, [...rows.keys()])).overall as ErrorSummary;

  const starts = parameters.map(({ start }) => start);
  const fitted = await fitParameters(parameters, rows.length, residuals, {
    rounds: options.rounds ?? 4,
    onProgress: options.onProgress,
  });
  const [before, after] = [await errorAt(starts), await errorAt(fitted)];
  const unfitted: Calibration['unfitted'] = [];
  for (const [index, residual] of (await residuals(fitted, [...rows.keys()])).entries()) {
    if (Math.abs(Math.expm1(residual)) <= UNFITTED_ERROR) continue;
    const ofRow: Residuals = (values, chosen) =>
      residuals(
        values,
        chosen.map(() => index),
      );
    const [closest] = await ofRow(await fitParameters(parameters, 1, ofRow, { rounds: ROUNDS_ALONE }), [0]);
    unfitted.push({
      id: rows[index].id,
      error: Math.expm1(residual),
      alone: Math.abs(Math.expm1(closest)) <= UNFITTED_ERROR,
    });
  }
  return {
    base,
    constants: paths.map((path, index) => ({ path, before: starts[index], after: fitted[index] })),
    before,
    after,
    unfitted,
  };
}

/** The calibrated machine as a file to be saved in `folder`. */
export function calibratedMachineFile({ base, constants, after }: Calibration, folder: string): string {
  const percent = (error: number): string => `${(100 * error).toFixed(1)}%`;
  const errors = `median error ${percent(after.medianError)}, mean ${percent(after.meanError)}`;
  const changed = constants.filter((constant) => constant.after !== constant.before);
  return new Document({
    extends: presetPath(base) || isAbsolute(base) ? base : `./${relative(folder, base)}`,
    validation: `Calibrated to ${after.points} measurements, with ${errors} on those same measurements.`,
    fitted: Object.fromEntries(changed.map((constant) => [constant.path, constant.after])),
  }).toString();
}
