import { mean, sum } from '../../support/statistics.js';

/** A constant to fit. */
export interface Parameter {
  start: number;
  least: number;
  most: number;
  whole: boolean;
}

/** The logarithm of predicted over measured, for the chosen rows. */
export type Residuals = (values: readonly number[], rows: readonly number[]) => Promise<number[]>;

export interface FitOptions {
  rounds: number;
  onProgress?(done: number, total: number): void;
}

/** Errors below this count as squares and larger ones as sizes, so that one odd row cannot bend the rest. */
const SOFT_ERROR = 0.05;
/** The pull back to the starting values, which keeps still what the rows say little about. */
const PRIOR = 0.03;
const PROBE = 0.12;
/** A change in a residual that is noise. */
const NEGLIGIBLE = 0.002;

const loss = (residual: number): number => Math.hypot(residual, SOFT_ERROR);

/** Steps are taken in this unit, so that they are relative. */
function scaleOf({ whole, most }: Parameter, value: number): number {
  return Math.max(value, whole || most > 1 ? 2 : 0.3);
}

function moved(parameter: Parameter, value: number, step: number): number {
  const exact = value + step * scaleOf(parameter, value);
  const rounded = parameter.whole ? Math.round(exact) : Number(exact.toPrecision(3));
  return Math.min(parameter.most, Math.max(parameter.least, rounded));
}

function drift(parameter: Parameter, value: number): number {
  return (value - parameter.start) / scaleOf(parameter, parameter.start);
}

/** The steps within `radius` that minimise the loss if each residual were linear in them, by coordinate descent. */
function linearStep(slopes: number[][], residuals: number[], drifts: number[], radius: number): number[] {
  const steps = slopes.map(() => 0);
  const predicted = [...residuals];
  for (let sweep = 0; sweep < 200; sweep++) {
    for (const [index, column] of slopes.entries()) {
      const gradient = sum(column.map((slope, row) => (slope * predicted[row]) / loss(predicted[row])));
      const curvature = sum(column.map((slope, row) => slope ** 2 / loss(predicted[row])));
      const pull = 2 * PRIOR * (drifts[index] + steps[index]);
      const step = Math.max(-radius, Math.min(radius, steps[index] - (gradient + pull) / (curvature + 2 * PRIOR)));
      for (const [row, slope] of column.entries()) predicted[row] += slope * (step - steps[index]);
      steps[index] = step;
    }
  }
  return steps;
}

/** The mean size of the relative errors, which is what a user is told. */
const meanError = (residuals: readonly number[]): number =>
  mean(residuals.map((residual) => Math.abs(Math.expm1(residual))));

/**
 * Robust least squares in a trust region. A general solver would replay every row for every constant; this one learns
 * which rows each constant moves, and copes with whole numbers. Logarithms can improve while the mean error grows, so
 * it returns the values with the least mean error on its way, which may be those that it started with.
 */
export async function fitParameters(
  parameters: readonly Parameter[],
  rowCount: number,
  residualsOf: Residuals,
  options: FitOptions,
): Promise<number[]> {
  const allRows = Array.from({ length: rowCount }, (_, row) => row);
  const cost = (values: number[], residuals: number[]): number =>
    sum(residuals.map(loss)) + PRIOR * sum(values.map((value, index) => drift(parameters[index], value) ** 2));
  const sensitive = parameters.map(() => allRows);
  let values = parameters.map(({ start }) => start);
  let residuals = await residualsOf(values, allRows);
  let radius = 0.4;
  let best = { values, error: meanError(residuals) };

  const slopesOf = async (index: number, upwards: boolean): Promise<number[]> => {
    const [parameter, value] = [parameters[index], values[index]];
    const size = parameter.whole ? Math.max(PROBE, 1 / scaleOf(parameter, value)) : PROBE;
    const probes = (upwards ? [size, -size] : [-size, size]).map((step) => moved(parameter, value, step));
    const probe = probes.find((candidate) => candidate !== value) ?? value;
    const rows = probe === value ? [] : sensitive[index];
    const changed = await residualsOf(values.with(index, probe), rows);
    const slopes = allRows.map(() => 0);
    for (const [place, row] of rows.entries()) {
      const change = changed[place] - residuals[row];
      if (Math.abs(change) > NEGLIGIBLE) slopes[row] = (change * scaleOf(parameter, value)) / (probe - value);
    }
    sensitive[index] = rows.filter((row, place) => changed[place] !== residuals[row]);
    return slopes;
  };

  for (let round = 0; round < options.rounds; round++) {
    const slopes: number[][] = [];
    for (const index of parameters.keys()) {
      slopes.push(await slopesOf(index, round % 2 === 0));
      options.onProgress?.(round * parameters.length + index + 1, options.rounds * parameters.length);
    }
    const drifts = values.map((value, index) => drift(parameters[index], value));
    for (let attempt = 0; attempt < 4; attempt++, radius /= 2) {
      const steps = linearStep(slopes, residuals, drifts, radius);
      const trial = values.map((value, index) =>
        steps[index] ? moved(parameters[index], value, steps[index]) : value,
      );
      const tried = await residualsOf(trial, allRows);
      if (meanError(tried) < best.error) best = { values: trial, error: meanError(tried) };
      if (cost(trial, tried) >= cost(values, residuals)) continue;
      [values, residuals] = [trial, tried];
      break;
    }
    radius = Math.min(0.4, Math.max(0.1, radius * 1.5));
  }
  return best.values;
}
