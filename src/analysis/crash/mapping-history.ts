import { Stretches } from '../../support/stretches.js';
import { extentOf, keyOf, type Mapping, type Places } from '../durability/places.js';

/** Answers questions about all the mappings that a trace has had so far, whether or not they have ended. */
export class MappingHistory {
  private readonly firstByPosition = new Stretches<Mapping | undefined>(undefined);
  private readonly latestByAddress = new Stretches<Mapping | undefined>(undefined);
  private known = 0;

  constructor(private readonly places: Places) {}

  /** The first mapping that showed a place of this one. */
  firstToShow(mapping: Mapping, place: number): Mapping {
    this.catchUp();
    return this.firstByPosition.valueAt(keyOf(mapping.file, this.places.positionOf(place))) ?? mapping;
  }

  /** The latest region that held an address, or else the memory of a trace without regions. */
  latestAt(address: bigint): Mapping | undefined {
    this.catchUp();
    const [first] = this.places.mappings;
    return (
      (address < 0n ? undefined : this.latestByAddress.valueAt(address)) ?? (first?.size === 0 ? first : undefined)
    );
  }

  private catchUp(): void {
    const { mappings } = this.places;
    for (; this.known < mappings.length; this.known++) {
      const mapping = mappings[this.known];
      const { start, size } = mapping;
      const { file, from, to } = extentOf(mapping);
      this.firstByPosition.change(keyOf(file, from), keyOf(file, to), (first) => first ?? mapping);
      this.latestByAddress.change(start, start + BigInt(size), () => mapping);
    }
  }
}
