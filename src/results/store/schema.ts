import { VIEWS } from './views.js';

/** "PMSC", in the file's header. */
export const APPLICATION_ID = 0x504d5343;

export interface Schema {
  /** Entry n takes a database from version n to n + 1. Released entries never change: append one. */
  migrations: readonly string[];
  /** Made anew after any migration, so a change to a view needs a migration too, if only an empty one. */
  views: Readonly<Record<string, string>>;
}

// A result is what the model computed; a run is a result under the names that someone asked for it by.
// So `optane-100` and `optane-100[pm.dimms=6]` are two runs, replayed and stored once.
const VERSION_1 = `
  CREATE TABLE stored_traces (
    id INTEGER PRIMARY KEY,
    hash TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    events INTEGER NOT NULL,
    info TEXT NOT NULL,
    counts TEXT NOT NULL
  ) STRICT;

  CREATE TABLE stored_stacks (
    id INTEGER PRIMARY KEY,
    trace_id INTEGER NOT NULL REFERENCES stored_traces,
    site TEXT NOT NULL,
    totals TEXT,
    stack TEXT NOT NULL
  ) STRICT;
  CREATE INDEX stored_stacks_by_trace ON stored_stacks (trace_id);

  CREATE TABLE stored_machines (
    id INTEGER PRIMARY KEY,
    digest TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    machine TEXT NOT NULL
  ) STRICT;

  CREATE TABLE stored_results (
    id INTEGER PRIMARY KEY,
    trace_id INTEGER NOT NULL REFERENCES stored_traces,
    machine_hash TEXT NOT NULL,
    model_version INTEGER NOT NULL,
    product_version TEXT NOT NULL,
    result TEXT NOT NULL,
    detail TEXT NOT NULL,
    UNIQUE (trace_id, machine_hash, model_version)
  ) STRICT;

  CREATE TABLE stored_runs (
    id INTEGER PRIMARY KEY,
    result_id INTEGER NOT NULL REFERENCES stored_results,
    machine_id INTEGER NOT NULL REFERENCES stored_machines,
    trace_name TEXT NOT NULL,
    settings TEXT NOT NULL,
    parameters TEXT NOT NULL,
    stored_at TEXT NOT NULL,
    UNIQUE (result_id, machine_id, trace_name, settings, parameters)
  ) STRICT;
`;

// Each operation gets a row. Within their trace or result, 100,000 of them made a cell that took 400 MB to write.
const VERSION_2 = `
  CREATE TABLE stored_operation_counts (
    id INTEGER PRIMARY KEY,
    trace_id INTEGER NOT NULL REFERENCES stored_traces,
    value TEXT NOT NULL
  ) STRICT;
  CREATE INDEX stored_operation_counts_by_trace ON stored_operation_counts (trace_id);
  INSERT INTO stored_operation_counts (trace_id, value)
    SELECT trace.id, item.value FROM stored_traces AS trace JOIN json_each(trace.counts, '$.operations') AS item
    ORDER BY trace.id, item.key;
  UPDATE stored_traces SET counts = json_set(counts, '$.operations', json('[]'));

  CREATE TABLE stored_operation_results (
    id INTEGER PRIMARY KEY,
    result_id INTEGER NOT NULL REFERENCES stored_results,
    value TEXT NOT NULL
  ) STRICT;
  CREATE INDEX stored_operation_results_by_result ON stored_operation_results (result_id);
  INSERT INTO stored_operation_results (result_id, value)
    SELECT result.id, item.value FROM stored_results AS result JOIN json_each(result.result, '$.operations') AS item
    ORDER BY result.id, item.key;
  UPDATE stored_results SET result = json_set(result, '$.operations', json('[]'));
`;

export const SCHEMA: Schema = { migrations: [VERSION_1, VERSION_2], views: VIEWS };
