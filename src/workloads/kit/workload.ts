import { FLUSH_KINDS, type FlushInstruction, type Steps } from './emitter.js';
import { type Param, type ParamSpecs, type ParamValues, param } from './params.js';
import type { Region } from './region.js';
import { SCHEDULES, type Schedule } from './scheduler.js';
import type { Thread } from './thread.js';

/** The parameters that every workload has. */
export type CommonSpecs = { flush: Param<FlushInstruction>; seed: Param<number>; schedule: Param<Schedule> };
export type Params<Specs extends ParamSpecs> = ParamValues<Specs & CommonSpecs>;

export interface Setup<Values> {
  params: Values;
  /** An untraced thread. What it leaves in persistent regions is the run's initial image. */
  t: Thread;
  pm(name: string, bytes: number): Region;
  /** Zero after a crash. */
  dram(name: string, bytes: number): Region;
  /** The on-chip non-volatile region. */
  log(name: string, bytes: number): Region;
}

/** How far the run had got when it crashed. Without a name, calls count when they are outermost. */
export interface CrashPoint {
  begun(operation?: string, thread?: number): number;
  finished(operation?: string, thread?: number): number;
  /** The index of the last event before the crash; Infinity after a whole run. */
  event: number;
}

export interface WorkloadDefinition<Specs extends ParamSpecs, State, Recovered> {
  name: string;
  description: string;
  params?: Specs;
  /** The default of the `flush` parameter; clwb unless set. */
  flush?: FlushInstruction;
  /** Says that the code marks its chains and branches. Replay then times it on the core model, not at `cpu.ipc`. */
  chains?: boolean;
  /** One unless set. */
  threads?(params: Params<Specs>): number;
  /** Lays out and fills the heap. It throws an InputError for parameters that do not go together. */
  setup(setup: Setup<Params<Specs>>): State;
  /** Runs once for each thread. */
  run(t: Thread, state: State, params: Params<Specs>): Steps;
  /** Repairs a crash image. Of `state` it may use only the layout, as a restarted program would. */
  recover(t: Thread, state: State, params: Params<Specs>): Recovered;
  /** Throws unless the recovered heap keeps the workload's promise. `state` is as the whole run left it. */
  invariant(t: Thread, state: State, crash: CrashPoint & { recovered: Recovered }, params: Params<Specs>): void;
}

export interface Workload<State = unknown> extends WorkloadDefinition<ParamSpecs, State, unknown> {
  params: ParamSpecs;
}

export function defineWorkload<Specs extends ParamSpecs, State, Recovered>(
  definition: WorkloadDefinition<Specs, State, Recovered>,
): Workload<State> {
  const instructions = Object.keys(FLUSH_KINDS) as FlushInstruction[];
  const common: CommonSpecs = {
    flush: param.choice(definition.flush ?? 'clwb', 'The flush instruction', instructions),
    seed: param.whole(1, 'Seeds the data and the schedule', { max: 2 ** 32 - 1 }),
    schedule: param.choice('timed', 'Which thread runs next: the one furthest behind, or any', SCHEDULES),
  };
  // Its own parameters come first, and may replace a common one.
  return { ...definition, params: { ...definition.params, ...common, ...definition.params } } as Workload<State>;
}

/** For invariants. */
export function ensure(condition: unknown, problem: string | (() => string)): asserts condition {
  if (!condition) throw new Error(typeof problem === 'string' ? problem : problem());
}
