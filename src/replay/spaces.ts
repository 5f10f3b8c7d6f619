import { hasPlacement } from '../machine/placement.js';
import { RegionModes } from '../machine/region-modes.js';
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

/** The default of `placement.dramCapacity`. The schema is too slow to load for it. */
const NO_DRAM_LIMIT = 2 ** 50;

/** Decides how a machine treats each region of a trace. */
export class RegionSpaces {
  /** For what lies in no region of PM. Under a placement, each event that is in DRAM says so itself. */
  readonly outside: Space;
  private readonly modes: RegionModes;
  private logIsPm = false;

  constructor(private readonly machine: Machine) {
    this.outside = hasPlacement(machine) ? SPACE_OF_MODE[machine.caching.mode] : Space.Dram;
    this.modes = new RegionModes(machine.caching);
  }

  spaceOf(label: string, bytes: number): Space {
    const { log, name: machineName } = this.machine;
    const { memory, name } = parseRegionLabel(label);
    if (memory === 'dram') return this.outside;
    if (memory === 'log' && log.size > 0) {
      if (bytes <= log.size) return Space.Log;
      throw new InputError(`a log region of ${bytes} bytes does not fit ${machineName}, whose log.size is ${log.size}`);
    }
    this.logIsPm ||= memory === 'log';
    return SPACE_OF_MODE[this.modes.modeOf(name)];
  }

  warnings(): string[] {
    const { name, placement } = this.machine;
    const limitsNothing = !hasPlacement(this.machine) && placement?.dramCapacity < NO_DRAM_LIMIT;
    return [
      ...this.modes.warnings(),
      ...(limitsNothing ? ['placement.dramCapacity needs a placement.policy, or nothing moves to DRAM'] : []),
      ...(this.logIsPm ? [`${name} has no on-chip log (log.size), so the log region is timed as ordinary PM`] : []),
    ];
  }
}
