import { InputError } from '../../support/errors.js';
import { packagePath } from '../../support/package.js';
import { suggest } from '../../support/suggest.js';
import { readTable, type TableRow } from '../../support/table.js';
import { parseExtras } from './extras.js';
import { type Measurement, MOST_THREADS } from './measurement.js';

const BUNDLED_MEASUREMENTS = packagePath('src', 'fidelity', 'validate', 'measurements.csv');

const MOST_BYTES = 2 ** 42;
const COLUMNS =
  'id machine grade experiment memory op pattern access_bytes threads working_set_bytes fence extra metric value unit'.split(
    ' ',
  );

function word<Word extends string>(row: TableRow, column: string, words: readonly Word[]): Word | undefined {
  const text = row.text(column);
  const found = words.find((known) => known.toLowerCase() === text.toLowerCase());
  if (found || !text) return found;
  throw new InputError(`${row.where}: ${column} cannot be "${text}"; ${suggest(text, words)}`);
}

function count(row: TableRow, column: string, most: number): number | undefined {
  const value = row.number(column);
  if (value === undefined || (Number.isInteger(value) && value >= 1 && value <= most)) return value;
  throw new InputError(`${row.where}: ${column} must be a whole number from 1 to ${most}, not "${row.text(column)}"`);
}

function fenceOf(row: TableRow): Measurement['fence'] {
  const text = row.text('fence').toLowerCase();
  if (text === '' || text.startsWith('no')) return undefined;
  if (text.startsWith('mfence')) return 'mfence';
  if (text.startsWith('sfence') || text.startsWith('after')) return 'sfence';
  throw new InputError(`${row.where}: fence must start with sfence, mfence or none, not "${text}"`);
}

function measurementOf(row: TableRow): Measurement {
  const value = row.number('value');
  if (value !== undefined && value <= 0) throw new InputError(`${row.where}: value must be above 0, or empty`);
  return {
    id: row.text('id') || `line ${row.line}`,
    machine: row.text('machine'),
    grade: word(row, 'grade', ['A', 'B', 'C']) ?? 'A',
    experiment: row.text('experiment').toLowerCase() || 'blocks',
    memory: word(row, 'memory', ['pm', 'dram', 'cxl']) === 'dram' ? 'dram' : 'pm',
    op: row
      .text('op')
      .toLowerCase()
      .replace(/\s*\+\s*/, '+'),
    pattern: word(row, 'pattern', ['seq', 'rand', 'same', 'chase']),
    accessBytes: count(row, 'access_bytes', MOST_BYTES) ?? 64,
    threads: count(row, 'threads', MOST_THREADS) ?? 1,
    workingSetBytes: count(row, 'working_set_bytes', MOST_BYTES),
    fence: fenceOf(row),
    extra: parseExtras(row.text('extra'), row.where),
    metric: row.text('metric').toLowerCase(),
    value,
    unit: row.text('unit'),
    source: row.text('source'),
  };
}

/** Reads a table of measurements; by default the published ones that ship with the package. */
export function readMeasurements(path: string = BUNDLED_MEASUREMENTS): Measurement[] {
  const { columns, rows } = readTable(path, ['op', 'metric', 'unit']);
  // A misspelt column would silently become its default. Others, such as notes, are welcome.
  const missing = COLUMNS.filter((name) => !columns.includes(name));
  for (const name of columns.filter((given) => !COLUMNS.includes(given))) {
    const advice = suggest(name, missing);
    if (advice.startsWith('did you mean')) throw new InputError(`${path}: unknown column "${name}"; ${advice}`);
  }
  if (rows.length === 0) throw new InputError(`${path} has a header, but no rows`);
  return rows.map(measurementOf);
}
