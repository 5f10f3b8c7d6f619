import { BENCHMARKS } from '../studies/pmdk/catalogue.js';
import { PARAMETER_MEANINGS } from '../studies/pmdk/parameters.js';
import type { PmdkPrediction, PmdkResult } from '../studies/pmdk/predict.js';
import type { Cell } from '../support/csv.js';
import type { Output } from './print.js';

const MAIN_SETTINGS = ['benchmark', 'workload', 'store', 'size', 'order', 'threads'] as const;
const OTHER_SETTINGS = ['region', 'key', 'records', 'misses', 'reads', 'seed', 'calls'] as const;
const COUNTS = ['flushes', 'ntstores', 'fences', 'locked', 'msyncs'] as const;

export function benchmarkList(): Output {
  const benchmarks = BENCHMARKS.map(({ name, summary, parameters }) => ({ name, summary, parameters }));
  const rows = benchmarks.map(({ name, summary, parameters }) => [name, summary, parameters.join(' ')]);
  return {
    json: { benchmarks, parameters: Object.fromEntries(PARAMETER_MEANINGS) },
    tables: [
      { columns: ['benchmark', 'one call', 'parameters'], rows },
      { columns: ['parameter', 'meaning (default)'], rows: [...PARAMETER_MEANINGS] },
    ],
  };
}

/** The settings that people need to tell the rows apart. */
function shownSettings(results: readonly PmdkResult[]): (keyof PmdkResult)[] {
  const main = MAIN_SETTINGS.filter((name) => results.some((result) => result[name] !== undefined));
  const distinct = (names: readonly (keyof PmdkResult)[]): number =>
    new Set(results.map((result) => JSON.stringify(names.map((name) => result[name])))).size;
  return [...main, ...OTHER_SETTINGS.filter((name) => distinct([...main, name]) > distinct(main))];
}

export function pmdkOutput(results: readonly PmdkResult[]): Output {
  const shown = shownSettings(results);
  const rowsOf = (names: readonly (keyof PmdkResult)[], cells: (prediction: PmdkPrediction) => Cell[][]): Cell[][] =>
    results.flatMap((result) =>
      result.machines.flatMap((prediction) =>
        cells(prediction).map((row) => [...names.map((name) => result[name] as Cell), prediction.machine, ...row]),
      ),
    );
  const costs = ({ meanNs, callsPerSecond, media }: PmdkPrediction): Cell[][] => [
    [meanNs, callsPerSecond, media.readBytes, media.writeBytes],
  ];
  const counts = COUNTS.filter((name) => results.some((result) => result[name] > 0));
  const everything = [...MAIN_SETTINGS, ...OTHER_SETTINGS, ...COUNTS];
  return {
    json: { results },
    tables: [
      {
        title: 'Per call',
        columns: [...shown, ...counts, 'machine', 'time (ns)', 'calls/s', 'media read (B)', 'media written (B)'],
        rows: rowsOf([...shown, ...counts], costs),
      },
      {
        title: 'Requests',
        columns: [...shown, 'machine', 'request', 'count', 'mean (ns)', 'p50 (ns)', 'p99 (ns)'],
        rows: rowsOf(shown, ({ requests }) =>
          requests.map(({ name, calls, meanNs, p50Ns, p99Ns }) => [name, calls, meanNs, p50Ns, p99Ns]),
        ),
      },
    ],
    csv: {
      columns: [...everything, 'machine', 'meanNs', 'callsPerSecond', 'mediaReadBytes', 'mediaWriteBytes'],
      rows: rowsOf(everything, costs),
    },
  };
}
