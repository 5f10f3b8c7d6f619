import type { Machine } from '../../machine/schema.js';
import { Engine } from '../../replay/engine-host.js';
import type { OperationResult } from '../../replay/run.js';
import { breathe } from '../../support/cleanup.js';
import type { Trace } from '../../trace/trace.js';
import type { CallDigest } from '../model.js';

/** A typical call is looked for among this many events, so that a long trace is not replayed twice more. */
const SEARCHED_EVENTS = 5_000_000;
/** As close to the median as replay knows the median itself. */
const CLOSE_ENOUGH = 0.008;

export interface CallRequest {
  operation: OperationResult;
  /** A number is the place among one thread's calls, from 1. */
  which: 'typical' | 'slowest' | number;
}

export interface ChosenCall extends Pick<CallDigest, 'chosenAs' | 'thread' | 'ordinal'> {
  name: string;
  fromNs: number;
  toNs: number;
}

class Search {
  best: ChosenCall | undefined;
  settled = false;
  private miss = Infinity;
  private readonly seen = new Map<number, number>();

  constructor(readonly request: CallRequest) {}

  consider(thread: number, fromNs: number, toNs: number): void {
    const { operation, which } = this.request;
    const ordinal = (this.seen.get(thread) ?? 0) + 1;
    this.seen.set(thread, ordinal);
    const isNumbered = typeof which === 'number';
    if (isNumbered && ordinal !== which) return;
    const target = which === 'slowest' ? operation.maxNs : operation.p50Ns;
    const miss = isNumbered ? 0 : Math.abs(toNs - fromNs - target);
    if (miss >= this.miss) return;
    this.miss = miss;
    this.settled = miss <= target * (which === 'typical' ? CLOSE_ENOUGH : 1e-9);
    this.best = { name: operation.name, chosenAs: isNumbered ? 'asked for' : which, thread, ordinal, fromNs, toNs };
  }
}

/** Replays until it has found the calls. */
export async function chooseCalls(
  trace: Trace,
  machine: Machine,
  requests: readonly CallRequest[],
): Promise<ChosenCall[]> {
  const searches = new Map(requests.map((request) => [request.operation.name, new Search(request)]));
  let events = 0;
  const isOver = ({ settled, request }: Search): boolean =>
    settled || (request.which === 'typical' && events > SEARCHED_EVENTS);
  const onOperation = (thread: number, label: number, fromNs: number, toNs: number): void => {
    const search = searches.get(trace.labels.get(label));
    if (search && !isOver(search)) search.consider(thread, fromNs, toNs);
  };
  const found = (): ChosenCall[] => [...searches.values()].flatMap(({ best }) => best ?? []);
  const engine = new Engine(trace, machine, { observer: { onOperation } });
  for await (const batch of trace.batches({ values: false })) {
    engine.feed(batch);
    events += batch.length;
    if ([...searches.values()].every(isOver)) return found();
    await breathe();
  }
  engine.finish();
  return found();
}
