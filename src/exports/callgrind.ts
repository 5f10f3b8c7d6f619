import { CAUSE_NAMES, CAUSES } from '../replay/causes.js';
import { VERSION } from '../support/package.js';
import { sum } from '../support/statistics.js';
import type { NamedFrame, StackCost, StackCosts } from './stack-costs.js';
import type { Write } from './text-output.js';

const UNKNOWN = '???';
/** Readers take a function's inclusive cost from its callers, so every stack needs one. */
const ROOT: NamedFrame = { function: '(whole trace)' };

/** A function, with its costs by line and, for calls, by line and callee. */
interface Routine {
  name: string;
  file: string;
  object: string;
  own: Map<number, number[]>;
  calls: Map<number, Map<Routine, number[]>>;
}

function obtain<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  if (!map.has(key)) map.set(key, create());
  return map.get(key) as Value;
}

function addTo(totals: number[], costs: readonly number[]): void {
  for (const [at, cost] of costs.entries()) totals[at] = (totals[at] ?? 0) + cost;
}

/** The format has no escapes, and a line break in a name would start a record. */
function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, ' ').trim() || UNKNOWN;
}

/** `PmRead` for `pm-read`: an event's name has only letters and digits. */
function eventName(name: string): string {
  return name.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());
}

class CallGraph {
  readonly routines = new Map<string, Routine>();

  add(frames: readonly NamedFrame[], costs: readonly number[]): void {
    const depths = new Map<string, number>();
    const path = [ROOT, ...frames].map((frame) => ({ routine: this.routineOf(frame, depths), line: frame.line ?? 0 }));
    for (const [at, { routine, line }] of path.entries()) {
      const callee = path[at + 1]?.routine;
      const callees = callee && obtain(routine.calls, line, () => new Map<Routine, number[]>());
      addTo(callees ? obtain(callees, callee, () => []) : obtain(routine.own, line, () => []), costs);
    }
  }

  /** A recursive call is `f'2`, as callgrind names it. Otherwise its cost would count twice in `f`. */
  private routineOf(frame: NamedFrame, depths: Map<string, number>): Routine {
    const [plain, file, object] = [frame.function, frame.file, frame.object].map((text) => oneLine(text ?? ''));
    const depth = (depths.get(`${plain}\n${file}`) ?? 0) + 1;
    depths.set(`${plain}\n${file}`, depth);
    const name = depth > 1 ? `${plain}'${depth}` : plain;
    const create = (): Routine => ({ name, file, object, own: new Map(), calls: new Map() });
    return obtain(this.routines, `${name}\n${file}\n${object}`, create);
  }
}

/** Gives `(1) name` the first time and `(1)` after, which also keeps a name in brackets from being read as a number. */
function shortener(): (name: string) => string {
  const numbers = new Map<string, number>();
  return (name) =>
    numbers.has(name) ? `(${numbers.get(name)})` : `(${numbers.set(name, numbers.size + 1).size}) ${name}`;
}

/** Writes a profile in callgrind's format, for KCachegrind and `callgrind_annotate`. */
export function writeCallgrind({ title, counted, stacks }: StackCosts, write: Write): void {
  const causes = CAUSE_NAMES.filter((cause) => stacks.some(({ stallNs }) => stallNs[cause]));
  const events = [
    ['Time', 'predicted time over all threads (ns)'],
    ...counted.map((name) => [eventName(name), name]),
    ...causes.map((cause) => [`${eventName(cause)}Ns`, `${cause} (ns): ${CAUSES[cause]}`]),
  ];
  const costsOf = ({ stallNs, counts }: StackCost): number[] => {
    const times = causes.map((cause) => Math.round(stallNs[cause] ?? 0));
    return [sum(times), ...counted.map((name) => counts[name] ?? 0), ...times];
  };
  const [graph, totals] = [new CallGraph(), events.map(() => 0)];
  for (const stack of stacks) {
    const costs = costsOf(stack);
    graph.add(stack.frames, costs);
    addTo(totals, costs);
  }

  write(`# callgrind format\nversion: 1\ncreator: pmscope ${VERSION}\ncmd: ${oneLine(title)}\npositions: line\n`);
  for (const [name, meaning] of events) write(`event: ${name} : ${meaning}\n`);
  write(`events: ${events.map(([name]) => name).join(' ')}\nsummary: ${totals.join(' ')}\n`);
  const [objectId, fileId, nameId] = [shortener(), shortener(), shortener()];
  for (const { name, file, object, own, calls } of graph.routines.values()) {
    write(`\nob=${objectId(object)}\nfl=${fileId(file)}\nfn=${nameId(name)}\n`);
    for (const [line, costs] of own) write(`${line} ${costs.join(' ')}\n`);
    for (const [line, callees] of calls) {
      for (const [callee, costs] of callees) {
        write(`cob=${objectId(callee.object)}\ncfi=${fileId(callee.file)}\ncfn=${nameId(callee.name)}\n`);
        // A trace has call stacks but no calls to count, and readers skip a call that was made 0 times.
        write(`calls=1 0\n${line} ${costs.join(' ')}\n`);
      }
    }
  }
}
