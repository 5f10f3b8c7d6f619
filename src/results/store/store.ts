import type { Statement } from 'better-sqlite3';
import type { Machine } from '../../machine/schema.js';
import { MODEL_VERSION } from '../../replay/run.js';
import { InputError } from '../../support/errors.js';
import { sha256 } from '../../support/sha256.js';
import { type Connection, type OpenMode, openDatabase, withDatabase } from './database.js';
import {
  machineHash,
  type NewRun,
  type RunFilter,
  type RunRequest,
  type RunSummary,
  type StoredRun,
  type StoredTrace,
} from './records.js';
import { parseCounts, StackReader } from './stacks.js';
import { COUNTS_OBJECTS, RunWriter, valuesAsText } from './write.js';

export const DEFAULT_DATABASE = 'pmscope.db';

const RUNS = `stored_runs AS run
  JOIN stored_results AS result ON result.id = run.result_id
  JOIN stored_traces AS trace ON trace.id = result.trace_id
  JOIN stored_machines AS machine ON machine.id = run.machine_id`;

const SUMMARY = `run.id, trace_name AS trace, trace.hash AS traceHash, machine.name AS machine,
  machine_hash AS machineHash, settings, parameters, model_version AS modelVersion, product_version AS productVersion,
  stored_at AS storedAt, trace.events, result ->> 'timeNs' AS timeNs,
  result ->> 'writeAmplification' AS writeAmplification`;

const COUNTED_OPERATIONS = 'SELECT value FROM stored_operation_counts WHERE trace_id = ? ORDER BY id';
const TIMED_OPERATIONS = 'SELECT value FROM stored_operation_results WHERE result_id = ? ORDER BY id';
const SAME_RESULT = 'trace.hash = ? AND machine_hash = ? AND model_version = ?';

const FILTERS: Record<keyof RunFilter, string> = {
  ids: 'run.id IN (SELECT value FROM json_each(?))',
  traces: 'trace_name IN (SELECT value FROM json_each(?))',
  traceHashes: 'trace.hash IN (SELECT value FROM json_each(?))',
  machines: "EXISTS (SELECT 1 FROM json_each(?) WHERE machine.name = value OR instr(machine.name, value || '[') = 1)",
  modelVersion: "model_version = json_extract(?, '$')",
};

type Row = Record<string, string | number>;

function summaryOf(row: Row): RunSummary {
  const [settings, parameters] = [row.settings, row.parameters].map((text) => JSON.parse(text as string));
  return { ...(row as unknown as RunSummary), settings, parameters };
}

/** A run's id as a user types it: `12` or `run:12`. */
export function parseRunId(text: string): number {
  const [, digits] = /^(?:run:)?(\d{1,15})$/.exec(text) ?? [];
  if (!digits) throw new InputError(`a run is named by its number, not "${text}"; "pmscope runs" lists them`);
  return Number(digits);
}

/** A database of runs. Any number of processes can use one at a time, and a kill at any moment leaves it whole. */
export class ResultStore {
  private readonly connection: Connection;
  private readonly stacks: StackReader;
  private readonly statements = new Map<string, Statement>();

  /** For `write`, the file is created if it is missing. For `read`, it must exist, and its content never changes. */
  constructor(
    readonly path: string = DEFAULT_DATABASE,
    access: OpenMode = 'write',
  ) {
    this.connection = openDatabase(path, access);
    this.stacks = new StackReader(this.connection);
  }

  close(): void {
    this.connection.close();
  }

  private select(sql: string, ...values: unknown[]): Row[] {
    return withDatabase('read', this.path, () => {
      const statement = this.statements.get(sql) ?? this.connection.prepare(sql);
      this.statements.set(sql, statement);
      return statement.all(values) as Row[];
    });
  }

  private selectRun(id: number, columns: string): Row {
    const [row] = this.select(`SELECT ${columns} FROM ${RUNS} WHERE run.id = ?`, id);
    if (!row) throw new InputError(`${this.path} has no run ${id}; "pmscope runs" lists them`);
    return row;
  }

  /** Stores runs of one trace, all or none, and returns their ids. Once a trace is stored, its hash can stand for it. */
  save(trace: StoredTrace | string, runs: readonly NewRun[]): number[] {
    const write = this.connection.transaction(() => {
      const writer = new RunWriter(this.connection, trace);
      return runs.map((entry) => writer.add(entry));
    });
    return withDatabase('write', this.path, () => write.immediate());
  }

  hasTrace(hash: string): boolean {
    return this.select('SELECT 1 FROM stored_traces WHERE hash = ?', hash).length > 0;
  }

  /** Whether the trace is stored with all of today's counts. An earlier release did not count by object. */
  hasCounts(hash: string): boolean {
    return this.select(`SELECT 1 FROM stored_traces WHERE hash = ? AND ${COUNTS_OBJECTS}`, hash).length > 0;
  }

  trace(hash: string): StoredTrace {
    const [row] = this.select('SELECT id, name, info, counts FROM stored_traces WHERE hash = ?', hash);
    if (!row) throw new InputError(`${this.path} has no trace with the hash ${hash}`);
    const [info, counts] = [JSON.parse(row.info as string), parseCounts<StoredTrace['counts']>(row.counts as string)];
    const stacks = withDatabase('read', this.path, () => this.stacks.counts(row.id as number));
    counts.operations = this.select(COUNTED_OPERATIONS, row.id).map(({ value }) => parseCounts(value as string));
    return { hash, name: row.name as string, info, counts: { ...counts, stacks } };
  }

  /** The id of the latest run of this trace on a machine with these settings, whatever either was called. */
  findId(traceHash: string, machine: Machine, modelVersion: number = MODEL_VERSION): number | undefined {
    const sql = `SELECT run.id FROM ${RUNS} WHERE ${SAME_RESULT} ORDER BY stored_at DESC, run.id DESC LIMIT 1`;
    return this.select(sql, traceHash, machineHash(machine), modelVersion)[0]?.id as number | undefined;
  }

  /** That run, whole. */
  find(traceHash: string, machine: Machine, modelVersion: number = MODEL_VERSION): StoredRun | undefined {
    const id = this.findId(traceHash, machine, modelVersion);
    return id === undefined ? undefined : this.get(id);
  }

  /** The id of the run that is stored under just these names. */
  exactId(traceHash: string, request: RunRequest, modelVersion: number = MODEL_VERSION): number | undefined {
    const { trace, machine, settings, parameters } = request;
    const sql = `SELECT run.id FROM ${RUNS}
      WHERE ${SAME_RESULT} AND digest = ? AND trace_name = ? AND settings = ? AND parameters = ?`;
    const names = [sha256(JSON.stringify(machine)), trace, valuesAsText(settings), valuesAsText(parameters)];
    return this.select(sql, traceHash, machineHash(machine), modelVersion, ...names)[0]?.id as number | undefined;
  }

  /** In the order in which they were first stored. */
  list(filter: RunFilter = {}): RunSummary[] {
    const given = (Object.keys(FILTERS) as (keyof RunFilter)[]).filter((field) => filter[field] !== undefined);
    const where = ['TRUE', ...given.map((field) => FILTERS[field])].join(' AND ');
    const values = given.map((field) => JSON.stringify(filter[field]));
    return this.select(`SELECT ${SUMMARY} FROM ${RUNS} WHERE ${where} ORDER BY run.id`, ...values).map(summaryOf);
  }

  /** The fully resolved machine of a run. */
  machine(id: number): Machine {
    return JSON.parse(this.selectRun(id, 'machine.machine').machine as string);
  }

  /** A run as it was stored, with its detail and its machine. */
  get(id: number): StoredRun {
    const whole = 'trace.id AS traceId, result.id AS resultId, machine.machine AS resolved, result, detail';
    const row = this.selectRun(id, `${SUMMARY}, ${whole}`);
    const { traceId, resultId, resolved, result, detail, ...summary } = row;
    const run = { trace: row.trace, machine: row.machine, ...JSON.parse(result as string) };
    run.operations = this.select(TIMED_OPERATIONS, resultId).map(({ value }) => JSON.parse(value as string));
    run.detail = withDatabase('read', this.path, () => this.stacks.unpack(traceId as number, detail as string));
    return { ...summaryOf(summary), machine: JSON.parse(resolved as string), run };
  }
}

/** Opens a store for the time of `use`. */
export async function withStore<T>(
  path: string | undefined,
  access: OpenMode,
  use: (store: ResultStore) => T | Promise<T>,
): Promise<T> {
  const store = new ResultStore(path, access);
  try {
    return await use(store);
  } finally {
    store.close();
  }
}
