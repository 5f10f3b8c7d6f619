import type { Memory } from '../machine/placement.js';
import type { Machine } from '../machine/schema.js';
import { Engine } from '../replay/engine-host.js';
import type { ReplayObserver } from '../replay/observer.js';
import { InputError } from '../support/errors.js';
import { sha256 } from '../support/sha256.js';
import { type EventBatch, setWords } from '../trace/batch.js';
import { Kind } from '../trace/kinds.js';
import { producedTrace, type Trace, traceInfo } from '../trace/trace.js';
import { TimedBatch } from './events/export-format.js';

/** Gathers one memory's requests. They come in each thread's order, and are sorted by time a batch at a time. */
class Requests implements ReplayObserver {
  kept = 0;
  others = 0;
  private readonly gathered: TimedBatch[] = [];
  private readonly spare: TimedBatch[] = [];
  private readonly sorted = new TimedBatch();

  constructor(
    private readonly machine: Machine,
    private readonly memory: Memory,
  ) {}

  onRequest(thread: number, isWrite: boolean, isPm: boolean, address: bigint, atNs: number): void {
    if (isPm !== (this.memory === 'pm')) {
      this.others++;
      return;
    }
    if (this.gathered.at(-1)?.full ?? true) this.gathered.push(this.spare.pop() ?? new TimedBatch());
    const batch = this.gathered[this.gathered.length - 1];
    const row = batch.push(thread, isWrite ? Kind.Store : Kind.Load, 0, 0, this.machine.lineBytes);
    setWords(batch.addr, row, address);
    batch.cycle[row] = Math.round(atNs * this.machine.cpu.ghz);
    this.kept++;
  }

  *drain(isLast: boolean): Iterable<EventBatch> {
    const { sorted } = this;
    for (const batch of this.gathered.splice(0, this.gathered.length - (isLast ? 0 : 1))) {
      const order = Array.from({ length: batch.length }, (_, row) => row).sort(
        (a, b) => batch.cycle[a] - batch.cycle[b],
      );
      sorted.clear();
      for (const row of order) sorted.cycle[sorted.pushFrom(batch, row)] = batch.cycle[row];
      batch.clear();
      this.spare.push(batch);
      yield sorted;
    }
  }
}

/** The lines that a machine's caches read from and write to one of its memories, as a trace of requests. */
export function afterCaches(trace: Trace, machine: Machine, memory: Memory = 'pm'): Trace {
  const info = traceInfo('export', {
    level: 'memory',
    unmapped: memory,
    unrecorded: ['values', 'ntstores', 'atomics', 'flushes', 'fences', 'initial-contents'],
    provenance: { machine: machine.name },
  });
  const filtered = producedTrace(trace.name, info, '', async function* () {
    const requests = new Requests(machine, memory);
    const engine = new Engine(trace, machine, { observer: requests });
    for await (const batch of trace.batches({ values: false })) {
      engine.feed(batch);
      yield* requests.drain(false);
    }
    const { warnings } = engine.finish();
    const other = memory === 'pm' ? 'dram' : 'pm';
    const rest =
      requests.others > 0 ? [`requests to ${other} left out: ${requests.others} (--memory ${other} gives them)`] : [];
    if (requests.kept === 0) {
      throw new InputError([`on ${machine.name}, no request of ${trace.name} reaches ${memory}`, ...rest].join('; '));
    }
    Object.assign(info, { cut: trace.info.cut, notes: [...trace.info.notes, ...warnings, ...rest] });
    yield* requests.drain(true);
  });
  const hash = async (): Promise<string> => sha256(JSON.stringify([await trace.hash(), machine, memory]));
  return { ...filtered, hash };
}
