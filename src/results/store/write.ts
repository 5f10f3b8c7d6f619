import type { Machine } from '../../machine/schema.js';
import { MODEL_VERSION } from '../../replay/run.js';
import { VERSION } from '../../support/package.js';
import { sha256 } from '../../support/sha256.js';
import type { Connection } from './database.js';
import { machineHash, type NamedValues, type NewRun, type StoredTrace } from './records.js';
import { StackWriter } from './stacks.js';

/** The condition that a stored trace was counted by object. */
export const COUNTS_OBJECTS = "json_type(counts, '$.objects') IS NOT NULL";

/** Sorted, so that the order in which they were given does not make a second run. */
export function valuesAsText(values: NamedValues = {}): string {
  return JSON.stringify(Object.fromEntries(Object.entries(values).sort(([a], [b]) => (a < b ? -1 : 1))));
}

/** Adds rows for the runs of one trace, within its caller's transaction. */
export class RunWriter {
  private readonly traceId: number;
  private stacks: StackWriter | undefined;

  constructor(
    private readonly connection: Connection,
    trace: StoredTrace | string,
  ) {
    const hash = typeof trace === 'string' ? trace : trace.hash;
    const known = this.id('SELECT id FROM stored_traces WHERE hash = ?', hash);
    this.traceId = known ?? this.addTrace(trace);
    if (known !== undefined && typeof trace !== 'string' && trace.counts.objects) this.completeCounts(trace.counts);
  }

  private completeCounts({ objects }: StoredTrace['counts']): void {
    const sql = `UPDATE stored_traces SET counts = json_set(counts, '$.objects', json(?)) WHERE id = ? AND NOT ${COUNTS_OBJECTS}`;
    this.connection.prepare(sql).run(JSON.stringify(objects), this.traceId);
  }

  private id(sql: string, ...values: unknown[]): number | undefined {
    return this.connection.prepare(sql).pluck().get(values) as number | undefined;
  }

  private insert(table: string, row: Record<string, unknown>, onConflict = ''): number {
    const columns = Object.keys(row);
    const sql = `INSERT INTO ${table} (${columns}) VALUES (${columns.map(() => '?')}) ${onConflict} RETURNING id`;
    return this.id(sql, ...Object.values(row)) as number;
  }

  /** Operations have a row each, and an empty list in their owner's JSON keeps their place there. */
  private setOperations(table: string, ownerColumn: string, owner: number, operations: readonly object[]): void {
    this.connection.prepare(`DELETE FROM ${table} WHERE ${ownerColumn} = ?`).run(owner);
    const add = this.connection.prepare(`INSERT INTO ${table} (${ownerColumn}, value) VALUES (?, ?)`);
    for (const operation of operations) add.run(owner, JSON.stringify(operation));
  }

  private addTrace(trace: StoredTrace | string): number {
    if (typeof trace === 'string') throw new RangeError(`trace ${trace} is not stored, so its counts must be given`);
    const { hash, name, info } = trace;
    const counts = { ...trace.counts, operations: [], stacks: undefined };
    const row = { hash, name, events: counts.events, info: JSON.stringify(info), counts: JSON.stringify(counts) };
    const id = this.insert('stored_traces', row);
    this.setOperations('stored_operation_counts', 'trace_id', id, trace.counts.operations);
    this.stacks = new StackWriter(this.connection, id);
    for (const { site, stack, totals } of trace.counts.stacks) this.stacks.add(site, stack, totals);
    return id;
  }

  private machineId(machine: Machine): number {
    const text = JSON.stringify(machine);
    const digest = sha256(text);
    const known = this.id('SELECT id FROM stored_machines WHERE digest = ?', digest);
    return known ?? this.insert('stored_machines', { digest, name: machine.name, machine: text });
  }

  private resultId({ machine, run, modelVersion = MODEL_VERSION, productVersion = VERSION }: NewRun): number {
    const key = { trace_id: this.traceId, machine_hash: machineHash(machine), model_version: modelVersion };
    if (!run) {
      const sql = 'SELECT id FROM stored_results WHERE trace_id = ? AND machine_hash = ? AND model_version = ?';
      const known = this.id(sql, ...Object.values(key));
      if (known === undefined) throw new RangeError(`no result on ${machine.name} is stored, so one must be given`);
      return known;
    }
    const { trace: _trace, machine: _machine, detail, ...result } = { ...run, operations: [] };
    this.stacks ??= new StackWriter(this.connection, this.traceId);
    const id = this.insert(
      'stored_results',
      { ...key, product_version: productVersion, result: JSON.stringify(result), detail: this.stacks.pack(detail) },
      `ON CONFLICT DO UPDATE
       SET product_version = excluded.product_version, result = excluded.result, detail = excluded.detail`,
    );
    this.setOperations('stored_operation_results', 'result_id', id, run.operations);
    return id;
  }

  /** Returns the run's id. A run that is there already keeps its id. */
  add(entry: NewRun): number {
    const row = {
      result_id: this.resultId(entry),
      machine_id: this.machineId(entry.machine),
      trace_name: entry.trace,
      settings: valuesAsText(entry.settings),
      parameters: valuesAsText(entry.parameters),
      stored_at: entry.storedAt ?? new Date().toISOString(),
    };
    return this.insert('stored_runs', row, 'ON CONFLICT DO UPDATE SET stored_at = max(stored_at, excluded.stored_at)');
  }
}
