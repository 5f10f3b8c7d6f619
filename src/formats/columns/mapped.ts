import { columnKey, HEADER_SEARCH_LINES } from '../../support/delimited.js';
import { InputError } from '../../support/errors.js';
import { KIND_BY_NAME } from '../../trace/kind-names.js';
import type { Kind } from '../../trace/kinds.js';
import type { Feature } from '../../trace/trace.js';
import { BadRecord, quoted } from '../bad-record.js';
import type { EventSink } from '../sink.js';
import type { Line } from '../text/line.js';
import type { LineFormat, LineReader } from '../text/line-format.js';
import { COLUMN_NAMES, Column } from './cells.js';
import { type ColumnMapping, parseMapping } from './mapping.js';
import { RowReader } from './row-reader.js';
import { chooseSplit, isTorn, type Split, withoutComment } from './separators.js';
import { TextCells } from './text-cells.js';

/** Lines that start with `#` are found by the scanner. */
const OTHER_COMMENT = /^(?:\/\/|%\s)/;

const FEATURE_COLUMNS: [Feature, Column[]][] = [
  ['sizes', [Column.Size]],
  ['values', [Column.Value, Column.Data]],
  ['threads', [Column.Thread]],
];

function headerOf(sample: readonly string[], split: Split, names: string[], file: string): string[] {
  if (names.length === 0) return [];
  const headers = sample
    .slice(0, HEADER_SEARCH_LINES)
    .map((line) => split(line.replace(/^\s*#?\s*/, '')).map(columnKey));
  const header = headers.find((fields) => names.every((name) => fields.includes(name)));
  if (!header) throw new InputError(`${file} has no header row with the columns ${names.join(', ')}`);
  return header;
}

/** The positions of the fields that hold a kind or a number, ascending. */
function strictPositions(positions: readonly number[]): number[] {
  const isText = (column: Column): boolean => [Column.Label, Column.Site, Column.Data].includes(column);
  return positions.filter((position, column) => position >= 0 && !isText(column)).sort((a, b) => a - b);
}

/** How a mapping's fields lie in one file. */
interface FieldLayout {
  split: Split;
  /** Empty unless the mapping goes by the header's names. */
  header: string[];
  /** For each `Column`, its field, or -1. */
  positions: number[];
  /** The records themselves start with `#`. */
  areHashed: boolean;
}

function kindOf({ kinds, onlyKind }: ColumnMapping, word: string): Kind | undefined {
  return onlyKind ?? kinds.get(word.toLowerCase()) ?? KIND_BY_NAME.get(word.toLowerCase());
}

function hasAddress({ hexColumns }: ColumnMapping, cell = ''): boolean {
  return (hexColumns.includes(Column.Addr) ? /^\s*(?:[a-f]*\d|[a-f]{8})/i : /^\s*\d/).test(cell);
}

function fieldLayout(mapping: ColumnMapping, sample: readonly string[], file: string): FieldLayout {
  const places = COLUMN_NAMES.map((_, column) => mapping.fields.get(column) ?? -1);
  const numbered = places.map((place) => (typeof place === 'string' ? -1 : place));
  const strict = strictPositions(numbered);
  const isReadable = (fields: string[]): boolean => {
    const row = withoutComment(fields, strict);
    if (numbered[Column.Kind] >= 0 && kindOf(mapping, row[numbered[Column.Kind]]?.trim() ?? '') === undefined)
      return false;
    if (
      mapping.onlyKind !== undefined &&
      numbered[Column.Addr] >= 0 &&
      !hasAddress(mapping, row[numbered[Column.Addr]])
    )
      return false;
    return !strict.some((position) => isTorn(row[position] ?? ''));
  };
  const lines = sample.map((line) => line.trim()).filter((line) => line && !OTHER_COMMENT.test(line));
  const [plain, hashed] = [lines.filter((line) => line[0] !== '#'), lines.filter((line) => line[0] === '#')];
  const [plainSplit, hashedSplit] = [plain, hashed].map((some) => chooseSplit(some, numbered[Column.Addr], isReadable));
  const isRecord = (fields: string[]): boolean =>
    isReadable(fields) && hasAddress(mapping, fields[numbered[Column.Addr]]);
  const areHashed = !plain.map(plainSplit).some(isRecord) && hashed.map(hashedSplit).some(isRecord);
  const split = areHashed ? hashedSplit : plainSplit;
  const header = headerOf(
    sample,
    split,
    places.filter((place) => typeof place === 'string'),
    file,
  );
  const positions = places.map((place) => (typeof place === 'string' ? header.indexOf(place) : place));
  return { split, header, positions, areHashed };
}

function mappedReader(
  sink: EventSink,
  mapping: ColumnMapping,
  { split, header, positions, areHashed }: FieldLayout,
): LineReader {
  const cells = new TextCells(positions, mapping.hexColumns);
  const events = new RowReader(sink, cells);
  const strict = strictPositions(positions);
  const keepsEmptyFields = split('\t\t').length === 3;
  /** Returns the row's kind, if it has one. */
  const load = (line: Line): Kind | undefined => {
    // An empty first field must survive trimming.
    const leading = keepsEmptyFields
      ? (/^\t*/.exec(line.bytes.toString('latin1', line.start, line.at))?.[0] ?? '')
      : '';
    const text = line.text();
    const fields = split(leading + text);
    cells.row = /#|\/\//.test(text) ? withoutComment(fields, strict) : fields;
    return kindOf(mapping, cells.text(Column.Kind));
  };
  const add = (kind: Kind | undefined): void => {
    if (kind !== undefined) events.read(kind);
    else
      throw new BadRecord(
        `unknown kind ${quoted(cells.text(Column.Kind))}; say what it is in --columns, as in store=WORD`,
      );
  };
  return {
    read(line): boolean {
      if (OTHER_COMMENT.test(line.text())) return false;
      const kind = load(line);
      if (cells.row.every((cell) => cell.trim() === '')) return false;
      if (header.length > 0 && header.every((name, at) => name === columnKey(cells.row[at] ?? ''))) return false;
      add(kind);
      return true;
    },
    comment(line): void {
      const kind = load(line);
      const isAddressed = hasAddress(mapping, cells.row[positions[Column.Addr]]);
      if (areHashed && (isAddressed || (kind !== undefined && mapping.onlyKind === undefined))) add(kind);
      else if (isAddressed && kind !== undefined) sink.tally('rows that start with # skipped as comments');
    },
  };
}

/** The format that a `--columns` mapping describes. */
export function mappedFormat(text: string, sample: readonly string[], file: string): LineFormat {
  const mapping = parseMapping(text);
  const layout = fieldLayout(mapping, sample, file);
  const absent = FEATURE_COLUMNS.filter(([, columns]) => !columns.some((column) => mapping.fields.has(column)));
  return {
    name: 'columns',
    // A title or header has no number where the address belongs.
    shape: { test: (line) => hasAddress(mapping, layout.split(line)[layout.positions[Column.Addr]]) },
    level: mapping.level,
    unrecorded: () => [...absent.map(([feature]) => feature), 'initial-contents'],
    optional: ['loads', 'ntstores', 'atomics', 'flushes', 'fences'],
    reader(sink): LineReader {
      sink.info.provenance.columns = text;
      return mappedReader(sink, mapping, layout);
    },
  };
}
