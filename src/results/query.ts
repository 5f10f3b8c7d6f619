import type { Statement } from 'better-sqlite3';
import { InputError, messageOf } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { type Connection, openDatabase, withDatabase } from './store/database.js';
import { DEFAULT_DATABASE } from './store/store.js';
import { VIEWS } from './store/views.js';

const MOST_ROWS = 1_000_000;

export type SqlValue = string | number | null;

export interface QueryResult {
  /** Distinct: a repeated name gets a number, as in `id:2`. */
  columns: string[];
  rows: SqlValue[][];
}

export interface QueryOptions {
  db?: string;
  /** For the `?` in the statement, in order. */
  values?: readonly SqlValue[];
}

function columnsOf(connection: Connection, view: string): string[] {
  return connection.prepare('SELECT name FROM pragma_table_info(?)').pluck().all(view) as string[];
}

function advice(connection: Connection, sql: string, message: string): string {
  const [, what, name] = /^no such (table|column): (?:\w+\.)?(\w+)$/.exec(message) ?? [];
  const views = Object.keys(VIEWS);
  if (what === 'table') return `; ${suggest(name, views)}`;
  const named = views.filter((view) => new RegExp(`\\b${view}\\b`, 'i').test(sql));
  if (!what || named.length === 0) return '';
  return `; ${suggest(name, [...new Set(named.flatMap((view) => columnsOf(connection, view)))])}`;
}

function plain(value: unknown): SqlValue {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return Buffer.isBuffer(value) ? `0x${value.toString('hex')}` : (value as SqlValue);
}

function distinct(names: readonly string[]): string[] {
  const taken = new Set<string>();
  for (const name of names) {
    let free = name;
    for (let count = 2; taken.has(free); count++) free = `${name}:${count}`;
    taken.add(free);
  }
  return [...taken];
}

function rowsOf(statement: Statement, values: readonly SqlValue[]): QueryResult {
  if (!statement.readonly || !statement.reader) throw new InputError('a query can only read; use SELECT');
  const rows: SqlValue[][] = [];
  for (const row of statement.raw().safeIntegers().iterate(values) as Iterable<unknown[]>) {
    if (rows.push(row.map(plain)) > MOST_ROWS) {
      throw new InputError(`the query gives more than ${MOST_ROWS} rows; narrow it, or add a LIMIT`);
    }
  }
  return { columns: distinct(statement.columns().map(({ name }) => name)), rows };
}

/** Runs one SQL statement that only reads. An integer beyond 2^53 comes back as text, and a blob as hex. */
export function query(sql: string, { db = DEFAULT_DATABASE, values = [] }: QueryOptions = {}): QueryResult {
  const connection = openDatabase(db, 'read');
  try {
    return withDatabase('read', db, () => rowsOf(connection.prepare(sql), values));
  } catch (error) {
    if (error instanceof InputError) throw error;
    const message = messageOf(error);
    if (/^cannot modify/.test(message)) throw new InputError('a query can only read; use SELECT');
    throw new InputError(`bad query: ${message}${advice(connection, sql, message)}`);
  } finally {
    connection.close();
  }
}

/** The views of a database, with their columns. */
export function describeViews(db: string = DEFAULT_DATABASE): { name: string; columns: string[] }[] {
  const connection = openDatabase(db, 'read');
  try {
    return Object.keys(VIEWS).map((name) => ({ name, columns: columnsOf(connection, name) }));
  } finally {
    connection.close();
  }
}
