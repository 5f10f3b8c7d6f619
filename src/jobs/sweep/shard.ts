import { InputError } from '../../support/errors.js';

/** Part `index` of `count`, from 1. */
export interface Shard {
  index: number;
  count: number;
}

/** A plan's points, as a row of targets for each source. */
export interface Grid {
  sources: number;
  targets: number;
}

export const WHOLE_PLAN: Shard = { index: 1, count: 1 };

/** With this many traces for each shard, whole traces balance well enough. */
const SOURCES_PER_SHARD = 4;

export function checkShard(shard: Shard, text = `${shard.index}/${shard.count}`): Shard {
  const { index, count } = shard;
  if (Number.isSafeInteger(index) && Number.isSafeInteger(count) && index >= 1 && index <= count) return shard;
  throw new InputError(`a shard is I/N with I from 1 to N, such as 2/8, not "${text}"`);
}

export function parseShard(text: string): Shard {
  const [, index, count] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? [];
  return checkShard({ index: Number(index), count: Number(count) }, text);
}

/**
 * The shard that a point belongs to. Points are dealt out in turn, so that the slow ones are spread; where there are
 * traces enough, a trace's points stay together, so that they can share its decoding.
 */
export function shardOf(position: number, { sources, targets }: Grid, count: number): number {
  const together = sources >= SOURCES_PER_SHARD * count ? targets : 1;
  return (Math.floor(position / together) % count) + 1;
}
