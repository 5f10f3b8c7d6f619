import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import type BetterSqlite from 'better-sqlite3';
import { InputError, messageOf, withFile } from '../../support/errors.js';
import { APPLICATION_ID, SCHEMA, type Schema } from './schema.js';

// An import would first scan the package for its exports, which takes longer than opening a database.
const Database: typeof BetterSqlite = createRequire(import.meta.url)('better-sqlite3');

export type Connection = BetterSqlite.Database;
export type Access = 'read' | 'write';

const LOCK_WAIT_SECONDS = 60;
const MAGIC = 'SQLite format 3\0';

const CAUSES: Record<string, string> = {
  BUSY: `another program has kept it locked for ${LOCK_WAIT_SECONDS} s`,
  FULL: 'the disk is full',
  READONLY: 'it or its folder is read-only',
  CANTOPEN: 'permission denied',
  CORRUPT: 'it is damaged',
  NOTADB: 'it is damaged',
  IOERR: 'the disk reported an error',
};

/** Runs a database operation; a failure that the user can act on becomes an InputError that names the file. */
export function withDatabase<T>(access: Access, path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const cause = error instanceof Database.SqliteError ? CAUSES[error.code.split('_')[1]] : undefined;
    throw cause ? new InputError(`cannot ${access} ${path}: ${cause} (${messageOf(error)})`) : error;
  }
}

function refuseUnknown(path: string, applicationId: number, version: number, { migrations }: Schema): void {
  if (applicationId !== APPLICATION_ID) throw new InputError(`${path} is not a pmscope database`);
  if (version <= migrations.length) return;
  throw new InputError(
    `${path} has database version ${version}, but this pmscope reads up to version ${migrations.length}; upgrade pmscope`,
  );
}

/** SQLite can change a file just by opening it, so the header of one that may not be ours is read without it. */
function checkHeader(path: string, schema: Schema): void {
  const stats = withFile('read', path, () => statSync(path));
  if (!stats.isFile()) throw new InputError(`${path} is ${stats.isDirectory() ? 'a folder, ' : ''}not a database file`);
  if (stats.size === 0) return;
  const header = Buffer.alloc(100);
  const descriptor = withFile('read', path, () => openSync(path, 'r'));
  try {
    readSync(descriptor, header);
  } finally {
    closeSync(descriptor);
  }
  const isSqlite = header.toString('latin1', 0, MAGIC.length) === MAGIC;
  refuseUnknown(path, isSqlite ? header.readInt32BE(68) : 0, header.readInt32BE(60), schema);
}

function versionOf(connection: Connection, path: string, schema: Schema): number {
  const [applicationId, version] = connection
    .prepare('SELECT * FROM pragma_application_id, pragma_user_version')
    .raw()
    .get() as number[];
  if (version > 0) refuseUnknown(path, applicationId, version, schema);
  return version;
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
  return new Database(image?.fill(1, 18, 20) ?? ':memory:');
}

/**
 * Opens a results database at the current version. Writing creates it, or upgrades it in place; reading leaves an
 * older file as it is and upgrades a copy. The journal is SQLite's default: a write-ahead log needs shared memory,
 * which a cluster's file system lacks, and a file that is copied without its log loses runs.
 */
export function openDatabase(path: string, access: Access, schema: Schema = SCHEMA): Connection {
  if (path.trim() === '' || path !== path.trimEnd()) {
    throw new InputError(`a database's name cannot be empty or end in a space: "${path}"`);
  }
  if (access === 'read' || existsSync(path)) checkHeader(path, schema);
  else withFile('write', path, () => statSync(`${dirname(path)}/.`));
  return withDatabase(access, path, () => {
    // Absolute, so that ":memory:" and "file:x" are files too. Never `readonly`, which could not undo a killed write.
    let connection = new Database(resolve(path), { timeout: LOCK_WAIT_SECONDS * 1000 });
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
