import { InputError } from '../../../support/errors.js';
import { plural } from '../../../support/plural.js';
import type { ImageToJudge } from '../command/command.js';
import type { History } from '../history.js';
import type { CrashImage } from '../image.js';
import { difference } from './difference.js';
import type { Allowed, Outcomes } from './outcomes.js';
import type { Look, Sight } from './sight.js';
import type { AtomicCall, AtomicCalls } from './steps.js';

/** Every subset of ten open operations. */
const MOST_ALLOWED = 1024;
const COMPARED_IN_FULL = 8;
const REPEATS = 3;
/** How many whole images are tried before the output is called constant. */
const WITNESSES = 16;

function labelled(label: string, lines: readonly string[]): string[] {
  return lines.map((line, index) => `${index === 0 ? label : ' '.repeat(label.length)} ${line}`);
}

function refuseUnrepeatable(first: Sight, second: Sight): never {
  const how = first.problem ?? second.problem ?? difference(`${first.printed}`, `${second.printed}`).lines.join(' / ');
  throw new InputError(`the output is not repeatable, so it cannot be compared: two runs on one image differ (${how})`);
}

/** Judges an image by whether recovery makes of it what it makes of a whole one. */
export class Observation {
  /** States with more open operations than could be tried in every combination, and that matched none of those. */
  unjudged = 0;
  /** Without what was printed, of which there may be much. */
  private readonly sights = new Map<string, Promise<Sight>>();
  private readonly fullSights = new Map<string, Promise<Sight>>();
  /** The first output of a run that succeeded, and whether any other differed from it. */
  private usual: Sight | undefined;
  private varies = false;

  constructor(
    private readonly history: History,
    private readonly steps: AtomicCalls,
    private readonly outcomes: Outcomes,
    private readonly lookAt: Look,
  ) {}

  /** Refuses a command that cannot be trusted even on a whole image. A cut trace ends in the middle of something. */
  async start(): Promise<void> {
    const { lastEvent, trace } = this.history;
    const event = trace.info.cut ? this.steps.lastEnd(lastEvent) : lastEvent;
    const look = (): Promise<Sight> => this.look({ image: this.outcomes.whole.at(event), event });
    const first = await look();
    if (first.problem) throw new InputError(rejectsWholeImage(first.problem, `${first.printed}`));
    for (let repeat = 1; repeat < REPEATS; repeat++) {
      const next = await look();
      if (next.digest !== first.digest) refuseUnrepeatable(first, next);
    }
  }

  /** What is wrong with an image that a crash just after an event left. */
  async judge(image: CrashImage, event: number): Promise<string | undefined> {
    const sight = await this.look({ image, event });
    const open = this.steps.openAt(event);
    if (sight.problem) return (await this.isUncreated(sight, event)) ? undefined : sight.problem;
    // What an operation that never returned would have left is not known.
    if (open.some(({ endAt }) => endAt === Infinity)) return undefined;
    const tried = new Map<string, Allowed>();
    let tries = 0;
    for (const allowed of this.outcomes.allowedAt(event, open)) {
      if (++tries > MOST_ALLOWED) {
        this.unjudged++;
        return undefined;
      }
      if ((await this.sightOf(allowed, event)).digest === sight.digest) return undefined;
      if (!tried.has(allowed.key)) tried.set(allowed.key, allowed);
    }
    return this.describe(sight, [...tried.values()], open, event);
  }

  /** Refuses to call a search passed if the output told nothing. */
  async conclude(explored: number): Promise<void> {
    const { all } = this.steps;
    const spread = Array.from({ length: WITNESSES }, (_, nth) => all[Math.floor((nth * all.length) / WITNESSES)]);
    for (const event of new Set([...spread.flatMap(({ beginAt, endAt }) => [beginAt, endAt]), -1])) {
      if (!this.varies) await this.look({ image: this.outcomes.whole.at(event), event });
    }
    if (this.varies) return;
    const what = this.usual?.printed.length ? 'the same on every image' : 'nothing';
    throw new InputError(
      `the command prints ${what}, so its output checks nothing. It did not fail on any of ${plural(explored, 'state')}; ` +
        'if that is all you ask, use --checker. Otherwise make it print the contents of {image} to standard output',
    );
  }

  private async look(subject: ImageToJudge): Promise<Sight> {
    const sight = await this.lookAt(subject);
    if (sight.problem) return sight;
    this.usual ??= sight;
    this.varies ||= sight.digest !== this.usual.digest;
    return sight;
  }

  private sightOf({ key, image }: Pick<Allowed, 'key' | 'image'>, event: number): Promise<Sight> {
    const forgetText = (sight: Sight): Sight => ({ ...sight, printed: Buffer.alloc(0) });
    const sight = this.sights.get(key) ?? this.look({ image: image(), event }).then(forgetText);
    this.sights.set(key, sight);
    return sight;
  }

  /** A first operation that creates the pool may be crashed into one that is refused just as it was before. */
  private async isUncreated({ digest, refuses }: Sight, event: number): Promise<boolean> {
    const [{ beginAt, endAt, storesAt }] = this.steps.all;
    if (!refuses || event >= endAt || storesAt === Infinity) return false;
    const before = await this.sightOf({ key: 'first', image: () => this.outcomes.whole.at(beginAt) }, event);
    if (before.digest !== digest) return false;
    return !(await this.sightOf({ key: 'created', image: () => this.outcomes.whole.at(endAt) }, event)).problem;
  }

  /** Runs on an allowed image once more, which also shows whether a difference is mere chance. */
  private async fullSightOf(allowed: Allowed, event: number): Promise<Sight> {
    if (this.fullSights.size > COMPARED_IN_FULL) this.fullSights.clear();
    const again = this.fullSights.get(allowed.key) ?? this.look({ image: allowed.image(), event });
    this.fullSights.set(allowed.key, again);
    if ((await again).digest === (await this.sightOf(allowed, event)).digest) return again;
    throw new InputError('the output is not repeatable, so it cannot be compared: two runs on one image differ');
  }

  private async describe(sight: Sight, tried: Allowed[], open: AtomicCall[], event: number): Promise<string> {
    const compared: { done: AtomicCall[]; size: number; lines: string[] }[] = [];
    for (const allowed of tried.slice(0, COMPARED_IN_FULL)) {
      const { problem, printed } = await this.fullSightOf(allowed, event);
      const failed = { size: Infinity, lines: [`${problem?.split('\n')[0]}`] };
      compared.push({ done: allowed.done, ...(problem ? failed : difference(`${printed}`, `${sight.printed}`)) });
    }
    if (open.length === 0) {
      return ['the output lacks the effect of what had returned', ...labelled('against that:', compared[0].lines)].join(
        '\n',
      );
    }
    if (open.length === 1) {
      const sides = compared.slice(0, 1).concat(compared.filter(({ done }) => done.length > 0).slice(0, 1));
      return [
        `the output is neither that before ${open[0].name} nor that after it`,
        ...sides.flatMap(({ done, lines }) => labelled(done.length > 0 ? 'against after: ' : 'against before:', lines)),
      ].join('\n');
    }
    const { done, lines } = compared.reduce((best, next) => (next.size < best.size ? next : best));
    return [
      `the output fits no choice of the ${open.length} open operations`,
      `the nearest has ${done.map(({ name, thread }) => `${name} on thread ${thread}`).join(' and ') || 'none of them'}:`,
      ...lines,
    ].join('\n');
  }
}

export function rejectsWholeImage(problem: string, printed = ''): string {
  const output = printed.trim().slice(-500);
  return (
    'even the final image, with every store persisted, is rejected, so no crash is to blame: ' +
    `${problem}${output && `; it printed: ${output}`}`
  );
}
