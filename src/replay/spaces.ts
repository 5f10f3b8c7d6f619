import { basename } from 'node:path';
import type { CachingMode, Machine } from '../machine/schema.js';
import { InputError } from '../support/errors.js';
import { parseRegionLabel } from '../trace/regions.js';
import { Space } from './codes.js';

export const SPACE_OF_MODE: Record<CachingMode, Space> = {
  'write-back': Space.WriteBack,
  'write-through': Space.WriteThrough,
  'write-combining': Space.WriteCombining,
  uncacheable: Space.Uncacheable,
  adaptive: Space.Adaptive,
};

/** Decides how a machine treats each region of a trace. */
export class RegionSpaces {
  private readonly matched = new Set<string>();
  private logIsPm = false;

  constructor(private readonly machine: Machine) {}

  spaceOf(label: string, bytes: number): Space {
    const { caching, log, name: machineName } = this.machine;
    const { memory, name } = parseRegionLabel(label);
    if (memory === 'dram') return Space.Dram;
    if (memory === 'log' && log.size > 0) {
      if (bytes <= log.size) return Space.Log;
      throw new InputError(`a log region of ${bytes} bytes does not fit ${machineName}, whose log.size is ${log.size}`);
    }
    this.logIsPm ||= memory === 'log';
    const key = [name, basename(name)].find((candidate) => Object.hasOwn(caching.regions, candidate));
    if (key === undefined) return SPACE_OF_MODE[caching.mode];
    this.matched.add(key);
    return SPACE_OF_MODE[caching.regions[key]];
  }

  warnings(): string[] {
    const { caching, name } = this.machine;
    const unmatched = Object.keys(caching.regions).filter((key) => !this.matched.has(key));
    return [
      ...unmatched.map((key) => `caching.regions names "${key}", but the trace has no PM region of that name`),
      ...(this.logIsPm ? [`${name} has no on-chip log (log.size), so the log region is timed as ordinary PM`] : []),
    ];
  }
}
