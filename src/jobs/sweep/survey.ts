import pMap from 'p-map';
import type { RunRequest } from '../../results/store/records.js';
import { InputError, messageOf } from '../../support/errors.js';
import { groupBy } from '../../support/group-by.js';
import type { WorkerPool } from '../workers/pool.js';
import type { TraceSource } from '../workers/source.js';
import type { Opened } from '../workers/tasks.js';
import type { SweepPoint } from './points.js';

export interface ReadyPoint extends SweepPoint {
  request: RunRequest;
}

/** A trace that could be opened, and its points whose machine is valid. */
export interface ReadySource extends Opened {
  source: TraceSource;
  points: ReadyPoint[];
}

export interface SourceSurvey {
  ready: ReadySource[];
  broken: (SweepPoint & { error: string })[];
}

/** Finds what is wrong before any long work. Where no point at all can run, the fault is the plan's, and is thrown. */
export async function survey(points: readonly SweepPoint[], pool: WorkerPool): Promise<SourceSurvey> {
  const broken: SourceSurvey['broken'] = [];
  const valid = points.flatMap((point): ReadyPoint[] => {
    const { name: trace, parameters } = point.source;
    const { machine, settings } = point.target;
    if (!(machine instanceof InputError)) return [{ ...point, request: { trace, machine, settings, parameters } }];
    broken.push({ ...point, error: machine.message });
    return [];
  });
  const open = async ([source, ofSource]: [TraceSource, ReadyPoint[]]): Promise<ReadySource[]> => {
    const opened = await pool.open(source).catch(messageOf);
    if (typeof opened !== 'string') return [{ ...opened, source, points: ofSource }];
    for (const point of ofSource) broken.push({ ...point, error: opened });
    return [];
  };
  const bySource = groupBy(valid, ({ source }) => source);
  const ready = (await pMap(bySource, open, { concurrency: pool.size })).flat();
  broken.sort((a, b) => a.position - b.position);
  if (ready.length === 0 && broken.length > 0) throw new InputError(broken[0].error);
  return { ready, broken };
}
