import type { NamedValues } from '../../results/store/records.js';
import type { ResultStore } from '../../results/store/store.js';
import type { SweepPoint } from './points.js';

export interface PointOutcome {
  trace: string;
  machine: string;
  parameters: NamedValues;
  settings: NamedValues;
  /** `skipped`: its result was stored already. `pending` is left only by a dry run. */
  status: 'replayed' | 'skipped' | 'failed' | 'pending';
  /** Its id in the database. */
  run?: number;
  timeNs?: number;
  writeAmplification?: number;
  error?: string;
}

export interface SweepResult extends Record<PointOutcome['status'], number> {
  total: number;
  /** In the plan's order. */
  points: PointOutcome[];
  warnings: string[];
}

export function outcomeOf({ source, target }: SweepPoint, status: PointOutcome['status']): PointOutcome {
  return { trace: source.name, machine: target.name, parameters: source.parameters, settings: target.settings, status };
}

/** What has become of each point so far. */
export class PointOutcomes {
  private readonly warnings = new Set<string>();
  private readonly byPosition: Map<number, PointOutcome>;

  constructor(
    points: readonly SweepPoint[],
    private readonly onFailure?: (point: PointOutcome) => void,
  ) {
    this.byPosition = new Map(points.map((point) => [point.position, outcomeOf(point, 'pending')]));
  }

  private update({ position }: SweepPoint, changes: Partial<PointOutcome>): PointOutcome {
    return Object.assign(this.byPosition.get(position) as PointOutcome, changes);
  }

  done(point: SweepPoint, status: 'replayed' | 'skipped', run?: number, warnings: readonly string[] = []): void {
    this.update(point, { status, run });
    for (const warning of warnings) this.warnings.add(`${point.source.name}: ${warning}`);
  }

  fail(point: SweepPoint, error: string): void {
    const outcome = this.update(point, { status: 'failed', error });
    this.onFailure?.(outcome);
  }

  result(store?: ResultStore): SweepResult {
    const points = [...this.byPosition.values()];
    const stored = new Map(store?.list({ ids: points.flatMap(({ run }) => run ?? []) }).map((run) => [run.id, run]));
    const counts = { replayed: 0, skipped: 0, failed: 0, pending: 0 };
    for (const point of points) {
      counts[point.status]++;
      const run = stored.get(point.run ?? 0);
      if (run) Object.assign(point, { timeNs: run.timeNs, writeAmplification: run.writeAmplification });
    }
    return { total: points.length, ...counts, points, warnings: [...this.warnings] };
  }
}
