import { columnKey } from '../../support/delimited.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { KIND_BY_NAME, KIND_NAMES } from '../../trace/kind-names.js';
import { Kind } from '../../trace/kinds.js';
import type { TraceInfo } from '../../trace/trace.js';
import { COLUMN_NAMES, Column, columnNamed } from './cells.js';

/** What `--columns` says about a home-made format. */
export interface ColumnMapping {
  /** For each column, a field's position from 0, or its name in the header. */
  fields: Map<Column, number | string>;
  hexColumns: Column[];
  /** By the file's word, in lower case. */
  kinds: Map<string, Kind>;
  /** Of every row, in a file without kinds. */
  onlyKind?: Kind;
  level: TraceInfo['level'];
}

const USUAL_WORDS: [string, Kind][] = [
  ['r l ld rd read', Kind.Load],
  ['w s st wr write', Kind.Store],
  ['fence', Kind.Sfence],
];
const SKIPPED = ['', '-', '_'];

function fault(text: string): InputError {
  return new InputError(`--columns: ${text}`);
}

function addSetting(mapping: ColumnMapping, key: string, value: string): boolean {
  const kind = KIND_BY_NAME.get(key);
  if (kind !== undefined && value) {
    for (const word of value.split('/')) mapping.kinds.set(word.trim(), kind);
  } else if (key === 'all') {
    mapping.onlyKind = KIND_BY_NAME.get(value);
    if (mapping.onlyKind === undefined) throw fault(`unknown kind "${value}"; ${suggest(value, KIND_NAMES)}`);
  } else if (key === 'level') {
    if (value !== 'cpu' && value !== 'memory') throw fault(`level is cpu or memory, not "${value}"`);
    mapping.level = value;
  } else {
    return false;
  }
  return true;
}

/** Parses, for example, `site,kind,addr:hex,_,size` or `kind=Op,addr=3,clwb=F/FL`. */
export function parseMapping(text: string): ColumnMapping {
  const usual = USUAL_WORDS.flatMap(([words, kind]) => words.split(' ').map((word): [string, Kind] => [word, kind]));
  const mapping: ColumnMapping = { fields: new Map(), hexColumns: [], kinds: new Map(usual), level: 'cpu' };
  let position = 0;
  for (const entry of text.toLowerCase().split(',')) {
    const [, radix] = /:\s*(hex|dec)\s*$/.exec(entry) ?? [];
    const [key, ...rest] = (radix ? entry.slice(0, entry.lastIndexOf(':')) : entry)
      .split('=')
      .map((part) => part.trim());
    const value = rest.join('=');
    if (addSetting(mapping, key, value)) continue;
    const place = value === '' ? position++ : /^[1-9]\d*$/.test(value) ? Number(value) - 1 : columnKey(value);
    if (SKIPPED.includes(key)) continue;
    const column = columnNamed(key === 'ip' ? 'site' : key);
    if (column < 0) throw fault(`unknown column "${key}"; ${suggest(key, COLUMN_NAMES)} (write _ for a field to skip)`);
    if (mapping.fields.has(column)) throw fault(`${key} is given twice`);
    mapping.fields.set(column, place);
    if (radix === 'hex') mapping.hexColumns.push(column);
  }
  if (!mapping.fields.has(Column.Addr)) throw fault('say which field is addr');
  if (mapping.fields.has(Column.Kind) === (mapping.onlyKind !== undefined)) {
    throw fault('say either which field is kind, or what every row is, as in all=store');
  }
  return mapping;
}
