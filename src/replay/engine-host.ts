import { readFileSync } from 'node:fs';
import { hasPlacement } from '../machine/placement.js';
import type { Machine } from '../machine/schema.js';
import { valueAtPath } from '../support/dotted-path.js';
import { InputError } from '../support/errors.js';
import { packagePath } from '../support/package.js';
import { type EventBatch, isConstant } from '../trace/batch.js';
import { LIMITS } from '../trace/limits.js';
import type { Pairs } from '../trace/objects/pairs.js';
import type { ObjectTracker } from '../trace/objects/tracker.js';
import type { Trace } from '../trace/trace.js';
import { Slot, type Space } from './codes.js';
import type { ReplayObserver } from './observer.js';
import { Placer } from './placement/placer.js';
import type { PlacementResult } from './run.js';
import { RegionSpaces, SPACE_OF_MODE } from './spaces.js';

export interface EngineOptions {
  observer?: ReplayObserver;
  /** Events read ahead to find what threads do at the same time. */
  window?: number;
  /** Take no shortcuts. The result is the same; tests compare the two. */
  plain?: boolean;
}

/** What the engines of one reading share. Their caller shows it each batch first. */
export interface SharedObjects {
  tracker: ObjectTracker;
  /** Whether the engines get its batches, with pairs in the place of sites. */
  isPaired?: boolean;
}

/** A buffer of its own would cost an account more than its numbers do. */
const ACCOUNTS_PER_BUFFER = 256;
const DEFAULT_WINDOW = 2 ** 20;
const COLUMNS = ['thread', 'kind', 'addr', 'size', 'site', 'gap', 'dep', 'flags', 'label'] as const;
const CHAINED_COLUMNS = [...COLUMNS, 'chain', 'wait'] as const;

type Column = (typeof CHAINED_COLUMNS)[number];

type Exports = Record<`${Column}Column` | 'ROWS', { value: number }> & {
  memory: { buffer: ArrayBuffer };
  start(): void;
  addPair(site: number): void;
  queueRows(rows: number): void;
  runRows(rows: number): void;
  finish(): void;
};

// Node's type definitions leave WebAssembly out.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
  RuntimeError: new () => Error;
};

/** What the engine hands over at the end: tables of numbers by row and field, and lists of accounts. */
export interface EngineOutput {
  tables: Record<string, Map<number, Record<string, number>> | undefined>;
  accounts: Record<string, [number, Float64Array][] | undefined>;
  /** The buckets of every operation's histogram, as columns. `account` is the address of the operation's. */
  latencies: Record<'label' | 'account' | 'calls' | 'totalNs' | 'maxNs', number[]>;
  /** A view of the engine's own memory. */
  accountAt(address: number): Float64Array;
  placement?: PlacementResult;
  warnings: string[];
}

let compiled: object | undefined;

function instantiate(imports: object): Exports {
  compiled ??= new WebAssembly.Module(readFileSync(packagePath('dist', 'engine.wasm')));
  try {
    return new WebAssembly.Instance(compiled, imports).exports;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(
      'a replay cannot reserve its 10 GB of address space; raise "ulimit -v", or set NODE_OPTIONS=--disable-wasm-trap-handler',
    );
  }
}

/** One replay: an instance of the WebAssembly engine, set up as one machine. */
export class Engine {
  private readonly exports: Exports;
  private readonly spaces: RegionSpaces;
  private readonly output: EngineOutput = {
    tables: {},
    accounts: {},
    latencies: { label: [], account: [], calls: [], totalNs: [], maxNs: [] },
    accountAt: (address) => new Float64Array(this.exports.memory.buffer, address >>> 0, Slot.Count),
    warnings: [],
  };
  private readonly constants = new Map<number, string>();
  private readonly tokens: EventBatch['tokens'] = {};
  private readonly placer: Placer | undefined;
  private readonly pairs: Pairs | undefined;
  private pairsSent = 0;
  private readonly direct: boolean;
  private readonly columns: readonly Column[];

  constructor(
    private readonly trace: Trace,
    machine: Machine,
    options: EngineOptions = {},
    objects?: SharedObjects,
  ) {
    const { unmapped, level, threads } = trace.info;
    const { observer = {} } = options;
    this.pairs = objects?.isPaired ? objects.tracker.pairs : undefined;
    const observed = observations(observer, (pair) => this.pairs?.siteOf(pair) ?? pair);
    const chains = trace.info.chains === true && machine.cpu.width > 0 && machine.timing !== 'fixed';
    this.columns = chains ? CHAINED_COLUMNS : COLUMNS;
    this.spaces = new RegionSpaces(machine);
    const run = {
      chains,
      watches: Object.fromEntries(
        Object.keys(observed).map((name) => [name, Reflect.get(observer, name) !== undefined]),
      ),
      window: options.window ?? DEFAULT_WINDOW,
      plain: options.plain ?? false,
      pastCaches: level === 'memory',
      outsideSpace: this.spaces.outside,
      unmappedSpace: unmapped === 'dram' ? this.spaces.outside : SPACE_OF_MODE[machine.caching.mode],
    };
    this.direct = threads === 1 && !options.plain;
    if (hasPlacement(machine)) this.placer = new Placer(trace, machine.placement, objects?.tracker);
    const settings = { ...machine, caches: Object.values(machine.caches), run, limits: LIMITS };
    const host = { ...this.questions(settings), ...this.answers(), ...observed };
    this.exports = instantiate({ host, env: { abort: () => this.outOfMemory() } });
    this.guarded(() => this.exports.start());
  }

  get memoryBytes(): number {
    return this.exports.memory.buffer.byteLength;
  }

  feed(given: EventBatch): void {
    const { exports } = this;
    const batch = this.placer?.place(given) ?? given;
    const sites = this.pairs?.sites ?? [];
    while (this.pairsSent < sites.length) this.guarded(() => exports.addPair(sites[this.pairsSent++]));
    const most = exports.ROWS.value;
    const changing = this.columns.filter((name) => !this.holdsConstant(batch, name, most));
    for (let first = 0; first < batch.length; first += most) {
      const rows = Math.min(most, batch.length - first);
      for (const name of changing) this.copyRows(batch, name, first, rows);
      this.guarded(() => (this.direct ? exports.runRows(rows) : exports.queueRows(rows)));
    }
  }

  finish(): EngineOutput {
    this.guarded(() => this.exports.finish());
    const { placement, warnings = [] } = this.placer?.result() ?? {};
    return { ...this.output, placement, warnings: [...this.spaces.warnings(), ...warnings] };
  }

  private copyRows(batch: EventBatch, name: Column, first: number, rows: number): void {
    const { buffer, byteOffset, byteLength } = batch[name];
    const width = byteLength / batch.capacity;
    const target = new Uint8Array(this.exports.memory.buffer, this.exports[`${name}Column`].value);
    target.set(new Uint8Array(buffer, byteOffset + first * width, rows * width));
  }

  /** A column that has one value throughout is copied once, for as many batches as keep its token. */
  private holdsConstant(batch: EventBatch, name: Column, rows: number): boolean {
    const token = batch.tokens[name];
    if (token && token === this.tokens[name]) return true;
    const width = batch[name].byteLength / batch.capacity;
    const holds = token !== undefined && batch.length >= rows && isConstant(batch[name], batch.length * width, width);
    this.tokens[name] = holds ? token : undefined;
    if (holds) this.copyRows(batch, name, 0, rows);
    return holds;
  }

  private guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      // The allocator traps when memory cannot grow.
      if (error instanceof WebAssembly.RuntimeError && error.message === 'unreachable') this.outOfMemory();
      throw error;
    }
  }

  private outOfMemory(): never {
    throw new InputError(`${this.trace.name} touches more data than a replay can track in its 4 GiB of memory`);
  }

  private text(pointer: number): string {
    const { buffer } = this.exports.memory;
    const start = pointer >>> 0;
    return Buffer.from(buffer, start, new DataView(buffer).getUint32(start - 4, true)).toString('utf16le');
  }

  private constant(pointer: number): string {
    if (!this.constants.has(pointer)) this.constants.set(pointer, this.text(pointer));
    return this.constants.get(pointer) as string;
  }

  private questions(settings: object): object {
    const at = (pointer: number): unknown => {
      const path = this.text(pointer);
      const value = valueAtPath(settings, path);
      if (value === undefined) throw new TypeError(`the machine has no setting ${path}`);
      return value;
    };
    return {
      setting: (path: number): number => Number(at(path)),
      choice: (path: number, options: number): number => {
        const index = this.text(options)
          .split('|')
          .indexOf(String(at(path)));
        if (index < 0) throw new TypeError(`the machine's ${this.text(path)} cannot be ${at(path)}`);
        return index;
      },
      spaceOfRegion: (label: number, bytes: number): Space => this.spaces.spaceOf(this.trace.labels.get(label), bytes),
      nestedTooDeep: (): never => {
        throw new InputError(`${this.trace.name} has more than the limit of ${LIMITS.nesting} nested operations`);
      },
    };
  }

  private answers(): object {
    const { tables, accounts, latencies, accountAt } = this.output;
    let spare = new Float64Array(0);
    return {
      emit: (table: number, row: number, field: number, value: number): void => {
        const name = this.constant(table);
        tables[name] ??= new Map();
        const fields = tables[name].get(row) ?? {};
        fields[this.constant(field)] = value;
        tables[name].set(row, fields);
      },
      emitLatency: (label: number, account: number, calls: number, totalNs: number, maxNs: number): void => {
        latencies.label.push(label);
        latencies.account.push(account);
        latencies.calls.push(calls);
        latencies.totalNs.push(totalNs);
        latencies.maxNs.push(maxNs);
      },
      emitAccount: (table: number, row: number, address: number): void => {
        const name = this.constant(table);
        accounts[name] ??= [];
        if (spare.length === 0) spare = new Float64Array(ACCOUNTS_PER_BUFFER * Slot.Count);
        spare.set(accountAt(address));
        accounts[name].push([row, spare.subarray(0, Slot.Count)]);
        spare = spare.subarray(Slot.Count);
      },
    };
  }
}

/** WebAssembly hands over integers as signed. */
function observations(observer: ReplayObserver, siteOf: (pair: number) => number): object {
  const unsigned = (address: bigint): bigint => BigInt.asUintN(64, address);
  return {
    onEvent: (thread: number, kind: number, at: bigint, size: number, site: number, from: number, to: number): void =>
      observer.onEvent?.(thread >>> 0, kind, unsigned(at), size, siteOf(site), from, to),
    onStall: (thread: number, cause: number, site: number, from: number, to: number): void =>
      observer.onStall?.(thread >>> 0, cause, siteOf(site), from, to),
    onOperation: (thread: number, label: number, from: number, to: number): void =>
      observer.onOperation?.(thread >>> 0, label, from, to),
    onRequest: (thread: number, isWrite: number, isPm: number, at: bigint, from: number, to: number): void =>
      observer.onRequest?.(thread >>> 0, isWrite !== 0, isPm !== 0, unsigned(at), from, to),
  };
}
