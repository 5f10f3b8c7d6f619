import { totalNs } from '../../replay/causes.js';
import { MODEL_VERSION } from '../../replay/run.js';
import type { NamedValues, StoredRun } from '../../results/store/records.js';
import { valueText } from '../../support/combinations.js';
import { distinct, readable } from '../format.js';
import type { Dimension, Measure, Sweep } from '../model.js';
import { costliestFirst } from './digest.js';

/** Operations times runs, which bounds the sweep's share of the page. */
const MOST_CELLS = 40_000;
const MOST_OPERATIONS = 24;

type Value = Dimension['values'][number];

interface Entry {
  id: number;
  place: Map<string, Value>;
  whole: number[];
  operations: Map<string, [number, number]>;
}

/** `name[key=value]` without the part in brackets, which the values say again. */
function baseName(name: string, values: NamedValues): string {
  const starts = Object.keys(values).map((key) => name.indexOf(`[${key}=`));
  return name.slice(0, Math.min(name.length, ...starts.filter((start) => start > 0)));
}

function asValue(value: unknown): Value {
  return typeof value === 'number' ? value : valueText(value);
}

/** Collects every run's few headline figures. */
export class PointCollector {
  private readonly entries: Entry[] = [];
  private readonly weights = new Map<string, number>();
  private outdated = 0;
  private readonly taken = new Set<string>();

  /** Returns the run's index among the points. */
  add(
    { id, run, trace, traceHash, machine, settings, parameters, modelVersion }: StoredRun,
    traceIsAmbiguous: boolean,
  ): number {
    if (modelVersion !== MODEL_VERSION) this.outdated++;
    const prefixed = (kind: string, values: NamedValues): [string, Value][] =>
      Object.entries(values).map(([key, value]) => [`${kind}:${key}`, asValue(value)]);
    const place = new Map([...prefixed('setting', settings), ...prefixed('parameter', parameters)]);
    place.set('name:machine', baseName(machine.name, settings));
    place.set('name:trace', baseName(trace, parameters) + (traceIsAmbiguous ? ` (${traceHash.slice(0, 7)})` : ''));
    // A machine file that was edited between two runs gives two machines of one name.
    if (this.taken.has(JSON.stringify([...place])))
      place.set('name:machine', `${place.get('name:machine')} (run ${id})`);
    this.taken.add(JSON.stringify([...place]));
    const costliest = costliestFirst(run).slice(0, 2 * MOST_OPERATIONS);
    for (const { name, stallNs } of costliest) {
      this.weights.set(name, (this.weights.get(name) ?? 0) + totalNs(stallNs) / (totalNs(run.stallNs) || 1));
    }
    const operations = new Map<string, [number, number]>(costliest.map((one) => [one.name, [one.meanNs, one.p99Ns]]));
    const whole = [run.timeNs, run.writeAmplification, run.media.writeBytes];
    return this.entries.push({ id, place, whole, operations }) - 1;
  }

  result(): Sweep {
    const { entries } = this;
    const operations = [...this.weights]
      .sort(([, a], [, b]) => b - a)
      .slice(0, Math.min(MOST_OPERATIONS, Math.floor(MOST_CELLS / entries.length)))
      .map(([name]) => name);
    const keys = [...new Set(entries.flatMap(({ place }) => [...place.keys()]))];
    const indexes = keys.map((key) => {
      const values = [...new Set(entries.flatMap(({ place }) => place.get(key) ?? []))];
      if (values.every((value) => typeof value === 'number')) values.sort((a, b) => a - b);
      return new Map<Value | undefined, number>(values.map((value, index) => [value, index]));
    });
    const names = distinct(keys.map((key) => key.slice(key.indexOf(':') + 1)));
    const dimensions = keys.map((key, index): Dimension => {
      const values = [...indexes[index].keys()] as Value[];
      const numeric = values.every((value) => typeof value === 'number');
      const kind = key.slice(0, key.indexOf(':')) as Dimension['kind'];
      return { name: names[index], kind, values: numeric ? values : distinct(values.map(String)) };
    });
    const measures: Measure[] = [
      { name: 'total time', unit: 'ns' },
      { name: 'write amplification', unit: 'ratio' },
      { name: 'media written', unit: 'bytes' },
      ...distinct(operations).flatMap((operation) =>
        ['mean', 'p99'].map(
          (what): Measure => ({ name: `${what} time of ${readable(operation)}`, unit: 'ns', operation }),
        ),
      ),
    ];
    const points = entries.map(({ id, place, whole, operations: times }) => ({
      id,
      at: keys.map((key, index) => indexes[index].get(place.get(key)) ?? -1),
      values: [...whole, ...operations.flatMap((name) => times.get(name) ?? [null, null])],
    }));
    return { dimensions, measures, points, outdated: this.outdated };
  }
}
