import { RegionModes } from '../../machine/region-modes.js';
import type { CachingMode, Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { Kind } from '../../trace/kinds.js';
import type { RegionLabel } from '../../trace/regions.js';

/** The way that a plain store takes to a region. */
export enum Path {
  /** Waits in the cache for a flush. */
  Cached,
  /** Leaves the cache by itself, and needs only a fence. */
  Through,
  /** Like a non-temporal store. */
  Combined,
  /** Reaches the controller before the next instruction. */
  Uncached,
  /** Durable at once: the on-chip log. */
  OnChip,
}

const PATH_OF_MODE: Record<CachingMode, Path> = {
  'write-back': Path.Cached,
  'write-through': Path.Through,
  'write-combining': Path.Combined,
  // A page may be write-combining at any time, which is the weaker of its two modes.
  adaptive: Path.Combined,
  uncacheable: Path.Uncached,
};

const FLUSH_KINDS = { clflush: Kind.Clflush, clflushopt: Kind.Clflushopt, clwb: Kind.Clwb, recorded: undefined };

/** What a machine's settings mean for durability. */
export class Policy {
  readonly lineBytes: number;
  readonly pageBytes: number;
  readonly cachesAreDurable: boolean;
  /** Without ADR, what the controller has taken is durable only after a pcommit. */
  readonly needsCommit: boolean;
  readonly fencesCommit: boolean;
  readonly dropsFlushes: boolean;
  readonly flushAs: Kind | undefined;
  private readonly modes: RegionModes;
  private assumedLog = false;

  constructor(private readonly machine: Machine) {
    const { name, persistence } = machine;
    if (machine.memoryMode.enabled) throw new InputError(`${name} is in memory mode, where nothing is durable`);
    if (persistence.model !== 'x86') {
      throw new InputError(`durability is known only for persistence.model x86, and ${name} has ${persistence.model}`);
    }
    this.modes = new RegionModes(machine.caching);
    this.lineBytes = machine.lineBytes;
    this.pageBytes = persistence.pageBytes;
    this.cachesAreDurable = persistence.domain === 'eadr';
    this.needsCommit = persistence.domain === 'none';
    this.fencesCommit = this.needsCommit && persistence.pcommit === 'every-fence';
    this.dropsFlushes = persistence.flushes === 'drop';
    this.flushAs = FLUSH_KINDS[machine.flush.as];
  }

  pathOf({ memory, name }: RegionLabel): Path {
    const { log } = this.machine;
    if (memory === 'log') {
      this.assumedLog ||= log.size === 0;
      return Path.OnChip;
    }
    return PATH_OF_MODE[this.modes.modeOf(name)];
  }

  notes(): string[] {
    const { name } = this.machine;
    return [
      ...this.modes.warnings(),
      ...(this.assumedLog ? [`the log region was taken to be on chip, though ${name} has none (log.size)`] : []),
    ];
  }
}
