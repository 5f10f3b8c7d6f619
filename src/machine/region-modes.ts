import { basename } from 'node:path';
import type { CachingMode, Machine } from './schema.js';

/** Looks up the caching modes of a trace's PM regions, and notices the entries of `caching.regions` that none had. */
export class RegionModes {
  private readonly matched = new Set<string>();

  constructor(private readonly caching: Machine['caching']) {}

  modeOf(name: string): CachingMode {
    const { regions, mode } = this.caching;
    const key = [name, basename(name)].find((candidate) => Object.hasOwn(regions, candidate));
    if (key === undefined) return mode;
    this.matched.add(key);
    return regions[key];
  }

  warnings(): string[] {
    return Object.keys(this.caching.regions)
      .filter((key) => !this.matched.has(key))
      .map((key) => `caching.regions names "${key}", but the trace has no PM region of that name`);
  }
}
