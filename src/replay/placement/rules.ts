import type { Memory, Placement } from '../../machine/placement.js';
import { InputError } from '../../support/errors.js';
import { noAllocations, type ObjectMap } from '../../trace/objects/object-map.js';
import { SitePattern } from '../../trace/objects/site-pattern.js';
import type { Trace } from '../../trace/trace.js';

/** Matches the entries of `placement.sites` with a trace's objects, as these appear. */
export class PlacementRules {
  /** By origin, the memory that a rule gives it. */
  readonly memories: (Memory | undefined)[] = [];
  private readonly rules: { pattern: SitePattern; memory: Memory; isUsed: boolean }[];

  constructor(
    private readonly trace: Trace,
    private readonly map: ObjectMap,
    { sites }: Placement,
  ) {
    this.rules = Object.entries(sites).map(([site, memory]) => {
      return { pattern: new SitePattern(site), memory, isUsed: false };
    });
  }

  /** Judges the origins that are new. One that no rule names goes with the mapping around it. */
  update(): void {
    const { memories, map } = this;
    for (const { object, stack, within } of map.origins.slice(memories.length)) {
      const site = map.objects[object]?.site;
      const frames = this.trace.sites.get(stack);
      const matching = site === undefined ? [] : this.rules.filter(({ pattern }) => pattern.matches(site, frames));
      for (const rule of matching) rule.isUsed = true;
      memories.push(matching.at(-1)?.memory ?? memories[within]);
    }
  }

  /** Once the trace has ended, a rule that has placed nothing is a mistake. */
  refuseIdle(): void {
    const { name } = this.trace;
    const { objects, origins } = this.map;
    const idle = this.rules.find(({ isUsed }) => !isUsed)?.pattern;
    if (!idle) return;
    if (objects.length === 0) throw new InputError(`cannot place "${idle.text}": ${noAllocations(name)}`);
    const error = idle.unmatched(
      name,
      objects.map(({ site }) => site),
    );
    const hasHeap = origins.some(({ kind }) => kind === 'heap');
    throw hasHeap ? error : new InputError(`${error.message}; to place the heap's objects, record with --pm-heap`);
  }
}
