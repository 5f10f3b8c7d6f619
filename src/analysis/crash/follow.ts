import { countUpTo } from '../../support/columns.js';
import type { Cursor } from './cursor.js';
import type { CrashImage } from './image.js';
import type { Judge } from './judge.js';
import { KnownRun, KnownRuns } from './known-runs.js';
import { atomsOf, type LineOutcome, LineOutcomes } from './line-outcomes.js';
import { inParallel } from './parallel.js';
import type { CrashPoints, SeenStates, Visit } from './points.js';
import type { CrashState } from './result.js';

/** Recordings are slow, so past this share of the budget the search goes on only while it looks likely to fit. */
const TRIAL_SHARE = 1 / 40;
const MOST_LINES = 2 ** 20;
const MOST_OUTCOMES = 2 ** 14;
/** Most boxes need no recording, but none is free. */
const BOXES_PER_STATE = 200;
/** How many boxes are looked at together. It is fixed, so that the states do not depend on the number of jobs. */
const WAVE = 8;

/** The search cannot follow the reads within its budget. */
export class TooManyStates extends Error {}

/** A set of images: for some lines the outcomes that they may have, the earliest first, and any for the rest. */
type Box = ReadonlyMap<number, readonly LineOutcome[]>;

/** Crash points between which no store becomes durable and no operation begins or ends. The last has every state. */
interface Window {
  first: number;
  last: number;
}

export interface FollowOptions {
  budget: number;
  /** Go on until the budget is spent, however unlikely it is to be enough. */
  insists: boolean;
  /** Whether the command is told which operations had begun and finished, and so may read by that. */
  knowsProgress: boolean;
  /** The places in these ascending lines that the command reads in a state, in the order of reading. */
  readsOf(state: CrashState, lines: Float64Array): Promise<number[]>;
}

function windowsOf({ history: { atoms, calls } }: Cursor, points: CrashPoints): Window[] {
  const windows: Window[] = [];
  let settled = 0;
  let before = '';
  for (const event of points.events) {
    while (settled < atoms.settledLength && atoms.durableAt[atoms.settled[settled]] <= event) settled++;
    const now = `${settled} ${points.progressAt(event)} ${calls.count('beginAt', event)}`;
    if (now === before) windows[windows.length - 1].last = event;
    else if (windows.push({ first: event, last: event }) > MOST_LINES) throw new TooManyStates();
    before = now;
  }
  return windows;
}

/** The lines in which any two images of the search can differ. */
function changingLines(cursor: Cursor, { events }: CrashPoints): Float64Array {
  const { atoms } = cursor.history;
  const lines = new Set<number>();
  for (let atom = countUpTo(atoms.event, events[events.length - 1], atoms.length) - 1; atom >= 0; atom--) {
    if (atoms.durableAt[atom] > events[0] && lines.add(cursor.lineOf(atom)).size > MOST_LINES)
      throw new TooManyStates();
  }
  return Float64Array.from(lines).sort();
}

/**
 * Explores one image for each thing that the command can read, as the checker Jaaru does. It runs
 * the command on the first image of a box. That run stands for every image that agrees with it on the bytes read. The
 * others form new boxes, by the first read on which they differ, so what is read only on a varied image is varied too.
 */
export class Follower {
  private readonly known = new Map<string, KnownRuns>();
  private readonly outcomes = new Map<number, LineOutcomes>();
  /** The latest progress at which each run was judged. */
  private readonly judgedAt = new Map<KnownRun, number>();
  private lines: Float64Array = new Float64Array(0);
  private recordings = 0;
  private boxes = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly points: CrashPoints,
    private readonly judge: Judge,
    private readonly seen: SeenStates,
    private readonly options: FollowOptions,
  ) {}

  /** Returns whether it got through every state. */
  async explore(): Promise<boolean> {
    const { cursor, points, judge } = this;
    const { budget, insists } = this.options;
    const ends = points.events.reduce((count, event) => count + (points.endedAt(event) ? 1 : 0), 0);
    if (ends >= budget && !insists) throw new TooManyStates();
    const windows = windowsOf(cursor, points);
    this.lines = changingLines(cursor, points);
    cursor.rewind();
    for (const [done, window] of windows.entries()) {
      cursor.advance(window.last);
      for (const queue: Box[] = [new Map()]; queue.length > 0; ) {
        if (judge.isDone) return false;
        const expected = ((judge.explored + queue.length) * windows.length) / (done + 1);
        const isHopeless = !insists && this.recordings >= TRIAL_SHARE * budget && expected > budget;
        if (isHopeless || this.boxes > BOXES_PER_STATE * budget + windows.length) throw new TooManyStates();
        const boxes = queue.splice(0, Math.max(1, Math.min(WAVE, budget - judge.explored)));
        const visits = boxes.map((box) => this.firstOf(box, window));
        const runs = await this.runsOf(visits);
        this.boxes += boxes.length;
        if (!(await judge.run(this.unjudged(visits, runs)))) return false;
        for (const [index, box] of boxes.entries()) for (const rest of this.split(box, runs[index])) queue.push(rest);
      }
    }
    return true;
  }

  /** The box's image with the fewest stores, at the earliest point that can leave it. */
  private firstOf(box: Box, { first }: Window): Visit {
    const { cursor } = this;
    const persisted = [...box.values()].flatMap(([outcome]) => atomsOf(outcome));
    const event = persisted.reduce((latest, atom) => Math.max(latest, cursor.history.atoms.event[atom]), first);
    return { cursor, event, persisted };
  }

  private async runsOf(visits: readonly Visit[]): Promise<KnownRun[]> {
    const { cursor, judge, options } = this;
    const runOf = async ({ event, persisted }: Visit): Promise<KnownRun> => {
      cursor.show(persisted);
      const state = judge.stateAt(cursor, event);
      const key = options.knowsProgress ? `${this.points.progressAt(event)} ${state.begun()}` : '';
      const known = this.known.get(key) ?? new KnownRuns();
      this.known.set(key, known);
      const found = known.find(cursor.memory);
      if (found) return found;
      this.recordings++;
      const image: CrashImage = state.image.copy();
      const places = await options.readsOf({ ...state, image }, this.lines);
      return known.find(image.memory, new KnownRun(places, image.memory)) as KnownRun;
    };
    const runs: KnownRun[] = [];
    await inParallel(visits.entries(), judge.jobs, async ([index, visit]) => {
      runs[index] = await runOf(visit);
    });
    return runs;
  }

  private *unjudged(visits: readonly Visit[], runs: readonly KnownRun[]): Iterable<Visit> {
    for (const [index, visit] of visits.entries()) {
      const progress = this.points.progressAt(visit.event);
      if (this.judgedAt.get(runs[index]) === progress) continue;
      if (this.judge.explored >= this.options.budget) throw new TooManyStates();
      this.judgedAt.set(runs[index], progress);
      this.cursor.show(visit.persisted);
      if (this.seen.add(progress, this.cursor.fingerprint.key)) yield visit;
    }
  }

  /** The images of a box for which the run on its first does not stand. */
  private *split(box: Box, { places }: KnownRun): Iterable<Box> {
    const { cursor } = this;
    const agreeing = new Map(box);
    cursor.show([]);
    for (const place of places) {
      const inLine = place & (cursor.history.lineBytes - 1);
      const line = place - inLine;
      const outcomes = agreeing.get(line) ?? this.outcomesOf(line);
      const agrees = ({ bytes }: LineOutcome): boolean => bytes[inLine] === outcomes[0].bytes[inLine];
      if (outcomes.every(agrees)) continue;
      const differing = outcomes.filter((outcome) => !agrees(outcome));
      yield new Map(agreeing).set(line, differing);
      agreeing.set(line, outcomes.filter(agrees));
    }
  }

  private outcomesOf(place: number): LineOutcome[] {
    const line = this.cursor.lines.get(place);
    if (!line) return [];
    const kept = this.outcomes.get(place);
    const outcomes = kept?.describes(line) ? kept : new LineOutcomes(this.cursor, line, MOST_OUTCOMES);
    this.outcomes.set(place, outcomes);
    outcomes.extend(Infinity);
    if (outcomes.all.length > MOST_OUTCOMES) throw new TooManyStates();
    return outcomes.all;
  }
}
