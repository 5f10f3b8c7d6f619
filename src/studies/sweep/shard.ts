import { InputError } from '../../support/errors.js';
import type { Point } from './points.js';

/** Part `index` of `count`, from 1. */
export interface Shard {
  index: number;
  count: number;
}

/** With this many traces for each shard, whole traces balance well enough. */
const SOURCES_PER_SHARD = 4;

function checked(shard: Shard, text = `${shard.index}/${shard.count}`): Shard {
  const { index, count } = shard;
  if (Number.isSafeInteger(index) && Number.isSafeInteger(count) && index >= 1 && index <= count) return shard;
  throw new InputError(`a shard is I/N with I from 1 to N, such as 2/8, not "${text}"`);
}

export function parseShard(text: string): Shard {
  const [, index, count] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? [];
  return checked({ index: Number(index), count: Number(count) }, text);
}

/**
 * Each point's shard. Points are dealt out in turn, so that the slow ones are spread; where there are traces enough,
 * a trace's points stay together, so that they can share its decoding.
 */
export function shardIndexes(points: readonly Point[], count: number): number[] {
  const sources = new Set(points.map(({ source }) => source)).size;
  const together = sources >= SOURCES_PER_SHARD * count ? points.length / sources : 1;
  return points.map((_, position) => (Math.floor(position / together) % count) + 1);
}

export function pointsOfShard(points: readonly Point[], shard: Shard): Point[] {
  const indexes = shardIndexes(points, checked(shard).count);
  return points.filter((_, position) => indexes[position] === shard.index);
}
