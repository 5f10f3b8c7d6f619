import { basename } from 'node:path';
import picomatch from 'picomatch';
import { InputError } from '../../support/errors.js';
import { parseSite } from '../../trace/sites.js';
import type { RuleName } from './rules.js';

/** Hides what matches all of its fields. Names are globs. */
export interface Suppression {
  rule?: string;
  /** Of any frame of the call stack; both must match in one frame. `file` can end in `:LINE`. */
  function?: string;
  file?: string;
  /** The mapped file. With it, `range` is of offsets in that file. */
  pool?: string;
  /** `FROM-TO` or `FROM+BYTES`; the end is not included. */
  range?: string;
  reason?: string;
}

/** Where a finding's data is. */
export interface Location {
  address: bigint;
  pool?: string;
  offset?: bigint;
  object?: { site: string; offset: number };
}

type NameTest = (name: string | undefined) => boolean;

export function nameTest(glob: string | undefined): NameTest {
  if (glob === undefined) return () => true;
  const matches = picomatch(glob, { bash: true, dot: true, nonegate: true });
  return (name) => !!name && (name === glob || matches(name));
}

/** Matches a whole path, or its end from any folder on. */
function pathTest(glob: string | undefined): NameTest {
  const tests = glob === undefined ? [nameTest(glob)] : [nameTest(glob), nameTest(`*/${glob}`)];
  return (path) => tests.some((test) => test(path) || (path !== undefined && test(basename(path))));
}

export function parseRange(range: string): [bigint, bigint] {
  const [, first, sign, second] = /^\s*(0x[\da-f]+|\d+)\s*([-+–])\s*(0x[\da-f]+|\d+)\s*$/i.exec(range) ?? [];
  const end = first && BigInt(second) + (sign === '+' ? BigInt(first) : 0n);
  if (!end || end <= BigInt(first)) {
    throw new InputError(`a range is FROM-TO or FROM+BYTES, as in 0x1000-0x2000, and not empty; got "${range}"`);
  }
  return [BigInt(first), end];
}

export class Suppressor {
  used = false;
  /** Whether it depends on where the data is, and so must see every occurrence. */
  readonly isLocal: boolean;
  private readonly range: [bigint, bigint] | undefined;
  private readonly isPool: NameTest;

  constructor(readonly given: Suppression) {
    this.range = given.range === undefined ? undefined : parseRange(given.range);
    this.isPool = pathTest(given.pool);
    this.isLocal = given.range !== undefined || given.pool !== undefined;
  }

  matchesSite(rule: RuleName, site: string): boolean {
    const { given } = this;
    if (!nameTest(given.rule)(rule)) return false;
    if (given.function === undefined && given.file === undefined) return true;
    const [, file = given.file, line] = /^(.+):(\d+)$/.exec(given.file ?? '') ?? [];
    const [isFunction, isFile] = [nameTest(given.function), pathTest(file)];
    return parseSite(site).some(
      (frame) =>
        isFunction(frame.function) &&
        (isFile(frame.file) || isFile(frame.object)) &&
        (line === undefined || frame.line === Number(line)),
    );
  }

  /** Data that reaches outside the range is not covered. */
  covers({ address, pool, offset }: Location, bytes: number): boolean {
    if (!this.isPool(pool)) return false;
    const from = this.given.pool === undefined ? address : (offset as bigint);
    return !this.range || (from >= this.range[0] && from + BigInt(Math.max(1, bytes)) <= this.range[1]);
  }
}
