import { countUpTo } from '../../support/columns.js';
import { groupBy } from '../../support/group-by.js';

/** One call of an operation, by the events that open and close it. */
export interface Call {
  name: string;
  thread: number;
  /** How many operations it is nested in. */
  depth: number;
  beginAt: number;
  /** Infinity when it never ended. */
  endAt: number;
  endSite: number;
}

/** Every call of a trace, in the order in which they began. */
export class Calls {
  readonly all: Call[] = [];
  private readonly open = new Map<number, Call[]>();
  /** For each way of telling calls apart that has been asked for, the ascending events of each group. */
  private readonly indexes = new Map<string, Map<string, Float64Array>>();
  private distinct: Call[] | undefined;
  private byThread: Map<number, Call[]> | undefined;

  begin(name: string, thread: number, event: number): void {
    const open = this.open.get(thread) ?? [];
    const call = { name, thread, depth: open.length, beginAt: event, endAt: Infinity, endSite: 0 };
    this.open.set(thread, open);
    open.push(call);
    this.all.push(call);
  }

  end(thread: number, event: number, site: number): void {
    const call = this.open.get(thread)?.pop();
    if (call) Object.assign(call, { endAt: event, endSite: site });
  }

  /** Calls that had begun or ended by an event: those of one name, or else the outermost. */
  count(edge: 'beginAt' | 'endAt', event: number, name?: string, thread?: number): number {
    const keyOf = (ofThread: number | undefined, ofName: string | undefined): string =>
      `${thread === undefined ? '' : ofThread} ${name === undefined ? '' : ofName}`;
    const way = `${edge} ${name === undefined} ${thread === undefined}`;
    let index = this.indexes.get(way);
    if (!index) {
      const calls = name === undefined ? this.all.filter(({ depth }) => depth === 0) : this.all;
      const groups = [...groupBy(calls, (call) => keyOf(call.thread, call.name))];
      index = new Map(groups.map(([key, group]) => [key, Float64Array.from(group, (call) => call[edge]).sort()]));
      this.indexes.set(way, index);
    }
    return countUpTo(index.get(keyOf(thread, name)) ?? [], event);
  }

  /** The outermost call that a thread was in, or had just left, at an event. */
  around(event: number, thread: number): Call | undefined {
    return this.ofThread(thread).find((call) => call.beginAt <= event && event <= call.endAt);
  }

  /** One call for each pair of a name and a thread. */
  callers(): Call[] {
    this.distinct ??= [...new Map(this.all.map((call) => [`${call.thread} ${call.name}`, call])).values()];
    return this.distinct;
  }

  private ofThread(thread: number): Call[] {
    this.byThread ??= groupBy(this.all, (call) => call.thread);
    return this.byThread.get(thread) ?? [];
  }
}
