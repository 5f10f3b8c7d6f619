import { atLeast } from '../../support/columns.js';
import { OUTSIDE } from './object-map.js';

/** Numbers the pairs of a site and an origin that occur. */
export class Pairs {
  readonly sites: number[] = [];
  readonly origins: number[] = [];
  /** By site: the origin that it touched last, and their pair. Most sites never touch another. */
  latest = new Uint32Array(0);
  private readonly byOrigin: Map<number, number>[] = [];
  private ownNumbers = 0;

  constructor(private readonly isToldApart: (origin: number) => boolean) {}

  /** The first sites keep their numbers, as pairs with `OUTSIDE`, so what was counted by site so far stays right. */
  start(siteCount: number): void {
    this.ownNumbers = siteCount;
    for (let site = 0; site < siteCount; site++) this.add(site, OUTSIDE);
  }

  makeRoom(siteCount: number): void {
    const known = this.latest.length;
    this.latest = atLeast(this.latest, 2 * siteCount);
    this.latest.fill(0xffffffff, known);
  }

  siteOf(pair: number): number {
    return this.sites.length > 0 ? this.sites[pair] : pair;
  }

  originOf(pair: number): number {
    return this.origins[pair] ?? OUTSIDE;
  }

  of(site: number, touched: number): number {
    const origin = this.isToldApart(touched) ? touched : OUTSIDE;
    this.byOrigin[origin] ??= new Map();
    let pair = origin === OUTSIDE && site < this.ownNumbers ? site : this.byOrigin[origin].get(site);
    if (pair === undefined) {
      pair = this.add(site, origin);
      this.byOrigin[origin].set(site, pair);
    }
    this.latest[2 * site] = touched;
    this.latest[2 * site + 1] = pair;
    return pair;
  }

  private add(site: number, origin: number): number {
    this.origins.push(origin);
    return this.sites.push(site) - 1;
  }
}
