import type { Random } from '../../support/random.js';
import { ycsbHash } from './hash.js';
import { proportions, REQUEST_TYPES, type YcsbSettings } from './settings.js';
import { zipf } from './zipf.js';

/** Chooses a record's number, given how many records there are by now. */
export type RecordChooser = (present: number) => number;

/** YCSB draws from this many ranks whatever the table's size, and hashes them onto the records. */
const SCRAMBLED_RANKS = 1e10;

function drawUntilBelow(limit: number, draw: () => number): number {
  for (;;) {
    const drawn = draw();
    if (drawn < limit) return drawn;
  }
}

const CHOOSERS: Record<YcsbSettings['requestdistribution'], (settings: YcsbSettings, random: Random) => RecordChooser> =
  {
    uniform({ recordcount }, random) {
      return () => random.below(recordcount);
    },
    zipfian(settings, random) {
      // Room for twice the inserts to come, so that the popular records stay the same as the table grows.
      const inserts = settings.operationcount * proportions(settings)[REQUEST_TYPES.indexOf('insert')];
      const room = BigInt(settings.recordcount + Math.floor(2 * inserts) + 1);
      return (present) => drawUntilBelow(present, () => Number(ycsbHash(zipf(random, SCRAMBLED_RANKS)) % room));
    },
    latest(_, random) {
      return (present) => present - 1 - zipf(random, present);
    },
    hotspot({ recordcount, hotspotdatafraction, hotspotopnfraction }, random) {
      const hot = Math.floor(recordcount * hotspotdatafraction);
      const hotChance = hot === 0 ? 0 : hot === recordcount ? 1 : hotspotopnfraction;
      return () => (random.fraction() < hotChance ? random.below(hot) : hot + random.below(recordcount - hot));
    },
    sequential({ recordcount }) {
      let next = 0;
      return () => next++ % recordcount;
    },
    exponential(settings, random) {
      const recent = settings.recordcount * settings['exponential.frac'];
      const rate = -Math.log1p(-settings['exponential.percentile'] / 100) / recent;
      const age = (): number => Math.floor(-Math.log1p(-random.fraction()) / rate);
      return (present) => present - 1 - drawUntilBelow(present, age);
    },
  };

export function recordChooser(settings: YcsbSettings, random: Random): RecordChooser {
  return CHOOSERS[settings.requestdistribution](settings, random);
}

/** The length of a scan or a field, from `least` to `most`. */
export function drawLength(
  distribution: YcsbSettings['fieldlengthdistribution'],
  least: number,
  most: number,
  random: Random,
): number {
  if (distribution === 'constant') return most;
  const choices = most - least + 1;
  return least + (distribution === 'uniform' ? random.below(choices) : zipf(random, choices));
}
