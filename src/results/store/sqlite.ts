import type BetterSqlite from 'better-sqlite3';
import { loadNative } from '../../support/native.js';

type Sqlite = typeof BetterSqlite;

/** Version 13 of better-sqlite3 crashes a Node whose addon interface is older than this, that of Node 22.14. */
const PREBUILT_NEEDS_NAPI = 10;
const PURPOSE = 'the results database';

let loaded: Sqlite | undefined;

function tryOut(Database: Sqlite): void {
  new Database(':memory:').close();
}

function prebuilt(): Sqlite | undefined {
  if (Number(process.versions.napi) < PREBUILT_NEEDS_NAPI) return undefined;
  try {
    return loadNative('better-sqlite3-prebuilt', PURPOSE, tryOut);
  } catch {
    return undefined;
  }
}

/**
 * Loaded at first use, so that whatever needs no database works without it. Version 13 ships its binaries, and so
 * works where npm runs no install scripts; version 12 is for older Nodes and other platforms.
 */
export function sqlite(): Sqlite {
  loaded ??= prebuilt() ?? loadNative('better-sqlite3', PURPOSE, tryOut);
  return loaded;
}
