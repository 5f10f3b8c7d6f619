import { columnKey, DELIMITERS, HEADER_SEARCH_LINES, splitLine } from '../../support/delimited.js';
import { InputError } from '../../support/errors.js';
import { KIND_BY_NAME } from '../../trace/kind-names.js';
import type { Kind } from '../../trace/kinds.js';
import type { Feature } from '../../trace/trace.js';
import { BadRecord, quoted } from '../bad-record.js';
import type { LineFormat } from '../text/line-format.js';
import { COLUMN_NAMES, Column } from './cells.js';
import { type Mapping, parseMapping } from './mapping.js';
import { RowReader } from './row-reader.js';
import { TextCells } from './text-cells.js';

type Split = (text: string) => string[];

const FEATURE_COLUMNS: [Feature, Column[]][] = [
  ['sizes', [Column.Size]],
  ['values', [Column.Value, Column.Data]],
  ['threads', [Column.Thread]],
];

/** Blanks, with any colon, comma or semicolon that ends a field, as in `0x40: W 0x80, 8`. */
const atBlanks: Split = (text) => text.split(/[\s,;]+/).map((field) => field.replace(/:$/, ''));

/** The delimiter that most lines have, if it gives them fields without blanks or as many fields as blanks would. */
function splitterOf(sample: readonly string[], mapping: Mapping): Split {
  const lines = sample.map((line) => line.trim()).filter((line) => line && !line.startsWith('#'));
  const addr = mapping.fields.get(Column.Addr);
  for (const delimiter of DELIMITERS.toReversed()) {
    const split: Split = (text) => (text.includes('"') ? splitLine(text, delimiter) : text.split(delimiter));
    const fitting = lines.filter((line) => {
      const fields = split(line);
      return fields.length > 1 && (typeof addr !== 'number' || /^\s*\S+\s*$/.test(fields[addr] ?? ''));
    });
    if (2 * fitting.length >= lines.length) return split;
  }
  return atBlanks;
}

function headerOf(sample: readonly string[], split: Split, names: string[], file: string): string[] {
  if (names.length === 0) return [];
  const headers = sample
    .slice(0, HEADER_SEARCH_LINES)
    .map((line) => split(line.replace(/^\s*#?\s*/, '')).map(columnKey));
  const header = headers.find((fields) => names.every((name) => fields.includes(name)));
  if (!header) throw new InputError(`${file} has no header row with the columns ${names.join(', ')}`);
  return header;
}

/** The format that a `--columns` mapping describes. */
export function mappedFormat(text: string, sample: readonly string[], file: string): LineFormat {
  const mapping = parseMapping(text);
  const { fields, kinds, onlyKind, level } = mapping;
  const split = splitterOf(sample, mapping);
  const header = headerOf(
    sample,
    split,
    [...fields.values()].filter((place) => typeof place === 'string'),
    file,
  );
  const positions = COLUMN_NAMES.map((_, column) => fields.get(column) ?? -1).map((place) =>
    typeof place === 'string' ? header.indexOf(place) : place,
  );
  const addressShape = mapping.hexColumns.includes(Column.Addr) ? /^\s*[a-f]*\d/i : /^\s*\d/;
  const absent = FEATURE_COLUMNS.filter(([, columns]) => !columns.some((column) => fields.has(column)));
  return {
    name: 'columns',
    // A title or header has no number where the address belongs.
    shape: { test: (line) => addressShape.test(split(line)[positions[Column.Addr]] ?? '') },
    level,
    unrecorded: () => [...absent.map(([feature]) => feature), 'initial-contents'],
    optional: ['loads', 'ntstores', 'atomics', 'flushes', 'fences'],
    reader(sink) {
      const cells = new TextCells(positions, mapping.hexColumns);
      const rows = new RowReader(sink, cells);
      sink.info.provenance.columns = text;
      const kindOf = (word: string): Kind => {
        const kind = kinds.get(word.toLowerCase()) ?? KIND_BY_NAME.get(word.toLowerCase());
        if (kind !== undefined) return kind;
        throw new BadRecord(`unknown kind ${quoted(word)}; say what it is in --columns, as in store=WORD`);
      };
      return {
        read(line): boolean {
          // An empty first field must survive trimming.
          const leading =
            split === atBlanks ? '' : (/^\t*/.exec(line.bytes.toString('latin1', line.start, line.at))?.[0] ?? '');
          cells.row = split(leading + line.text());
          if (cells.row.every((cell) => cell.trim() === '')) return false;
          if (header.length > 0 && header.every((name, at) => name === columnKey(cells.row[at] ?? ''))) return false;
          rows.read(onlyKind ?? kindOf(cells.text(Column.Kind)));
          return true;
        },
      };
    },
  };
}
