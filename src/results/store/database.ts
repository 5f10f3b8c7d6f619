import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type BetterSqlite from 'better-sqlite3';
import { InputError, messageOf, withFile } from '../../support/errors.js';
import { APPLICATION_ID, SCHEMA, type Schema } from './schema.js';
import { sqlite } from './sqlite.js';

export type Connection = BetterSqlite.Database;
export type OpenMode = 'read' | 'write';
type Header = [applicationId: number, version: number];

const LOCK_WAIT_MS = 60_000;
const MAGIC = 'SQLite format 3\0';

const CAUSES: Record<string, string> = {
  BUSY: `another program has kept it locked for ${LOCK_WAIT_MS / 1000} s`,
  FULL: 'the disk is full',
  READONLY: 'it or its folder is read-only',
  CANTOPEN: 'permission denied',
  CORRUPT: 'it is damaged',
  NOTADB: 'it is damaged',
  IOERR: 'the disk reported an error',
};

/** Runs a database operation; a failure that the user can act on becomes an InputError that names the file. */
export function withDatabase<T>(access: OpenMode, path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const cause = error instanceof sqlite().SqliteError ? CAUSES[error.code.split('_')[1]] : undefined;
    throw cause ? new InputError(`cannot ${access} ${path}: ${cause} (${messageOf(error)})`) : error;
  }
}

function refuseUnknown(path: string, [applicationId, version]: Header, { migrations }: Schema): void {
  if (applicationId !== APPLICATION_ID) throw new InputError(`${path} is not a pmscope database`);
  if (version <= migrations.length) return;
  throw new InputError(
    `${path} has database version ${version}, but this pmscope reads up to version ${migrations.length}; upgrade pmscope`,
  );
}

function headerOf(connection: Connection): Header {
  return connection.prepare('SELECT * FROM pragma_application_id, pragma_user_version').raw().get() as Header;
}

/**
 * The header through a connection that can change nothing. Exclusive mode makes it fail on a file with a write-ahead
 * log, where it would otherwise create files; it fails too after a killed write, and on what is no database.
 */
function quietHeader(path: string): Header | undefined {
  let connection: Connection | undefined;
  try {
    connection = new (sqlite())(resolve(path), { readonly: true, timeout: LOCK_WAIT_MS });
    connection.pragma('locking_mode = EXCLUSIVE');
    const header = headerOf(connection);
    // Another process has only just created it.
    return connection.pragma('page_count', { simple: true }) === 0 ? [APPLICATION_ID, 0] : header;
  } catch (error) {
    if (error instanceof sqlite().SqliteError && error.code !== 'SQLITE_BUSY') return undefined;
    throw error;
  } finally {
    connection?.close();
  }
}

/** The last resort, because closing a file behind SQLite's back drops the locks that this process has on it. */
function rawHeader(path: string): Header {
  const bytes = Buffer.alloc(100);
  const descriptor = withFile('read', path, () => openSync(path, 'r'));
  try {
    // Another process may have just undone a killed creation.
    if (readSync(descriptor, bytes) === 0) return [APPLICATION_ID, 0];
  } finally {
    closeSync(descriptor);
  }
  return bytes.toString('latin1', 0, MAGIC.length) === MAGIC ? [bytes.readInt32BE(68), bytes.readInt32BE(60)] : [0, 0];
}

/** An ordinary connection can change a file just by reading it, so one that may not be ours is looked at first. */
function checkHeader(path: string, schema: Schema): void {
  const stats = withFile('read', path, () => statSync(path));
  if (!stats.isFile()) throw new InputError(`${path} is ${stats.isDirectory() ? 'a folder, ' : ''}not a database file`);
  // SQLite takes a file of one byte for an empty one.
  const header = stats.size === 1 ? undefined : withDatabase('read', path, () => quietHeader(path));
  refuseUnknown(path, header ?? rawHeader(path), schema);
}

function versionOf(connection: Connection, path: string, schema: Schema): number {
  const header = headerOf(connection);
  if (header[1] > 0) refuseUnknown(path, header, schema);
  return header[1];
}

function migrate(connection: Connection, path: string, schema: Schema): void {
  const upgrade = connection.transaction(() => {
    // Another process may have got here first.
    const pending = schema.migrations.slice(versionOf(connection, path, schema));
    if (pending.length === 0) return;
    const views = Object.entries(schema.views);
    for (const [name] of views) connection.exec(`DROP VIEW IF EXISTS ${name}`);
    for (const migration of pending) connection.exec(migration);
    for (const [name, select] of views) connection.exec(`CREATE VIEW ${name} AS ${select}`);
    connection.pragma(`application_id = ${APPLICATION_ID}`);
    connection.pragma(`user_version = ${schema.migrations.length}`);
  });
  upgrade.immediate();
}

function copyInMemory(connection: Connection, version: number): Connection {
  const image = version > 0 ? connection.serialize() : undefined;
  connection.close();
  // Bytes 18 and 19 would ask for a write-ahead log if the user has turned one on, and memory has none.
  return new (sqlite())(image?.fill(1, 18, 20) ?? ':memory:');
}

/**
 * Opens a results database at the current version. Writing creates it, or upgrades it in place; reading leaves an
 * older file as it is and upgrades a copy. The journal is SQLite's default: a write-ahead log needs shared memory,
 * which a cluster's file system lacks, and a file that is copied without its log loses runs.
 */
export function openDatabase(path: string, access: OpenMode, schema: Schema = SCHEMA): Connection {
  if (path.trim() === '' || path !== path.trimEnd()) {
    throw new InputError(`a database's name cannot be empty or end in a space: "${path}"`);
  }
  if (access === 'read' || existsSync(path)) checkHeader(path, schema);
  else withFile('write', path, () => statSync(`${dirname(path)}/.`));
  return withDatabase(access, path, () => {
    // Absolute, so that ":memory:" and "file:x" are files too. Never `readonly`, which could not undo a killed write.
    let connection = new (sqlite())(resolve(path), { timeout: LOCK_WAIT_MS });
    try {
      const version = versionOf(connection, path, schema);
      if (version < schema.migrations.length) {
        if (access === 'read') connection = copyInMemory(connection, version);
        migrate(connection, path, schema);
      }
      if (access === 'read') connection.pragma('query_only = ON');
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  });
}
