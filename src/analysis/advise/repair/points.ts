import type { Trace } from '../../../trace/trace.js';
import { chainOf, type Level, levelsOf, userLevelsOf } from './levels.js';

/** Remembers what a function gives for each site. */
export function bySite<T>(compute: (site: number) => T): (site: number) => T {
  const known = new Map<number, T>();
  return (site) => {
    if (!known.has(site)) known.set(site, compute(site));
    return known.get(site) as T;
  };
}

/** A function as called through one stack. */
export class Scope {
  /** The frame of this function that a site lies under, if any. */
  readonly frameOver: (site: number) => string | undefined;

  constructor(trace: Trace, { owner, callers }: Level) {
    const isOurs = (level: Level): boolean => level.owner === owner && level.callers === callers;
    this.frameOver = bySite((site) => levelsOf(trace.sites.get(site)).find(isOurs)?.frame);
  }
}

/** A source line after which something is missing. */
export interface RepairPoint {
  level: Level;
  /** The sites of the lost stores that it would save. */
  saves: Set<number>;
}

/** Asks for a point at a user level of `site`, for the stores of `lostSite`. */
export interface Wish {
  site: number;
  depth: number;
  lostSite: number;
}

export interface Cover {
  point: RepairPoint;
  scope: Scope;
}

/** The points for one kind of repair. A change to the code acts on every stack that runs through it, lost or not. */
export class Points {
  private readonly byFrame = new Map<string, RepairPoint>();
  private readonly byChain = new Map<string, RepairPoint>();
  private readonly scopes = new Map<string, Scope>();
  readonly coverOf: (site: number) => Cover | undefined = bySite((site) => this.findCover(site));

  constructor(
    private readonly trace: Trace,
    readonly lacks: 'flush' | 'fence',
    wishes: readonly Wish[],
  ) {
    for (const { site, depth } of wishes) this.add(site, depth);
    // Two sites may wish for different callers on one chain of calls. The outer then serves both.
    for (const { site, lostSite } of wishes) this.coverOf(site)?.point.saves.add(lostSite);
  }

  get all(): RepairPoint[] {
    return [...this.byFrame.values()].filter(({ saves }) => saves.size > 0);
  }

  private add(site: number, depth: number): void {
    const levels = this.userLevels(site);
    const level = levels[depth];
    const point = this.byFrame.get(level.frame) ?? { level, saves: new Set<number>() };
    this.byFrame.set(level.frame, point);
    this.byChain.set(chainOf(levels, depth), point);
  }

  private userLevels(site: number): Level[] {
    return userLevelsOf(this.trace.sites.get(site), this.trace.info.siteRules);
  }

  private findCover(site: number): Cover | undefined {
    const levels = this.userLevels(site);
    const depth = levels.findLastIndex((_, index) => this.byChain.has(chainOf(levels, index)));
    if (depth < 0) return undefined;
    const key = `${levels[depth].owner}\n${levels[depth].callers}`;
    const scope = this.scopes.get(key) ?? new Scope(this.trace, levels[depth]);
    this.scopes.set(key, scope);
    return { point: this.byChain.get(chainOf(levels, depth)) as RepairPoint, scope };
  }
}
