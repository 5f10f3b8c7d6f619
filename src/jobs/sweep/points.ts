import { resolve } from 'node:path';
import { readSettings, type Settings } from '../../machine/layers.js';
import { overridden, validated } from '../../machine/resolve.js';
import type { Machine } from '../../machine/schema.js';
import type { NamedValues } from '../../results/store/records.js';
import { combinationCount, combinations, nameWith } from '../../support/combinations.js';
import { InputError } from '../../support/errors.js';
import { resolvedSettings } from '../settings.js';
import type { TraceSource } from '../workers/source.js';
import type { SweepPlan } from './plan.js';
import { checkShard, type Grid, type Shard, shardOf, WHOLE_PLAN } from './shard.js';

const MOST_POINTS = 100_000;

/** A machine with one value for each setting, or why there is no such machine. */
export interface Target {
  name: string;
  settings: NamedValues;
  machine: Machine | InputError;
}

export interface SweepPoint {
  /** In the whole plan, from 0. */
  position: number;
  source: TraceSource;
  target: Target;
}

function orError<T>(action: () => T): T | InputError {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

function sourcesOf({ traces, workloads, folder }: SweepPlan): TraceSource[] {
  const files = traces.map(({ path, ...options }) => ({
    name: path,
    input: { path: resolve(folder, path), options },
    parameters: {},
  }));
  const generated = workloads.flatMap(({ name, params }) =>
    combinations(Object.entries(params)).map((chosen) => ({
      name: nameWith(name, chosen),
      input: { workload: name, folder, params: chosen },
      parameters: chosen,
    })),
  );
  return [...files, ...generated];
}

async function targetOf(base: string, given: Settings | InputError, overrides: NamedValues): Promise<Target> {
  const name = nameWith(base, overrides);
  const machine = given instanceof InputError ? given : orError(() => validated(overridden(given, overrides), name));
  const settings = machine instanceof InputError ? overrides : await resolvedSettings(machine, overrides);
  return { name, settings, machine };
}

export function gridOf({ traces, workloads, machines, settings }: SweepPlan): Grid {
  const sources = workloads.reduce((sum, { params }) => sum + combinationCount(Object.entries(params)), traces.length);
  const targets = machines.length * combinationCount(Object.entries(settings));
  if (sources * targets <= MOST_POINTS) return { sources, targets };
  throw new InputError(`the plan has ${sources * targets} points, and the limit is ${MOST_POINTS}; split it`);
}

/** Every source on every target, in the plan's order. Only the machines that the shard needs are resolved. */
export async function pointsOf(plan: SweepPlan, shard: Shard = WHOLE_PLAN): Promise<SweepPoint[]> {
  const { index, count } = checkShard(shard);
  const grid = gridOf(plan);
  const choices = plan.machines.flatMap((base) => {
    const given = orError(() => readSettings(base, plan.folder));
    return combinations(Object.entries(plan.settings)).map((overrides) => ({ base, given, overrides }));
  });
  const targets = new Map<number, Target>();
  const points: SweepPoint[] = [];
  for (const [row, source] of sourcesOf(plan).entries()) {
    for (const [column, { base, given, overrides }] of choices.entries()) {
      const position = row * grid.targets + column;
      if (shardOf(position, grid, count) !== index) continue;
      const target = targets.get(column) ?? (await targetOf(base, given, overrides));
      targets.set(column, target);
      points.push({ position, source, target });
    }
  }
  return points;
}
