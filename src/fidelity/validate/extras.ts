import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { ACCESSES } from './loop.js';
import { type Measurement, MOST_THREADS } from './measurement.js';

// The `extra` column: settings that change a row's loop or machine, and notes that do not.

/** Threads that run beside a row's own. */
export type Neighbours = Pick<Measurement, 'threads' | 'op' | 'pattern' | 'accessBytes' | 'fence'>;

/** Of every `reads + writes` blocks, a thread reads the first and writes the rest. */
export interface Mix {
  reads: number;
  writes: number;
}

export function parseNeighbours(text: string): Neighbours | undefined {
  const words = /^([1-9]\d*)\s+(\S+)\s+(seq|rand|same)\s+([1-9]\d{0,8})(?:\s+([sm]fence))?$/;
  const [, threads, op, pattern, bytes, fence] = words.exec(text.replace(/\s*\+\s*/, '+')) ?? [];
  if (!threads || Number(threads) > MOST_THREADS || !Object.hasOwn(ACCESSES, op)) return undefined;
  return { threads: Number(threads), op, pattern, accessBytes: Number(bytes), fence } as Neighbours;
}

export function parseMix(text: string): Mix | undefined {
  const ratio = { r: '1:0', w: '0:1' }[text] ?? text.replace(/\s/g, '').replace(/^r:w\((.*)\)$/, '$1');
  const [, reads, writes] = (/^(\d{1,3}):(\d{1,3})$/.exec(ratio) ?? []).map(Number);
  return reads + writes > 0 ? { reads, writes } : undefined;
}

interface Setting {
  takes: string;
  accepts(text: string): boolean;
}

const matching = (pattern: RegExp, takes: string): Setting => ({ takes, accepts: (text) => pattern.test(text) });

const SETTINGS: Record<string, Setting> = {
  prefetch: matching(/^(on|off)$/, 'on or off'),
  numa: matching(/^(local|remote)$/, 'local or remote'),
  line_before: matching(/^(cached|flushed)$/, 'cached or flushed'),
  clwb: matching(/line|whole/, '"after each line" or "after whole access"'),
  placement: matching(/any|mod [1-9]/, '"any DIMM" or "thread i on DIMM i mod N"'),
  instruction_bytes: matching(/^(1|2|4|8|16|32|64)$/, 'a power of two up to 64'),
  chain: matching(/\S/, 'steps, such as r_64 w_64_cache'),
  power_mw: { takes: 'milliwatts', accepts: (text) => Number(text) >= 0 },
  stride: { takes: 'bytes', accepts: (text) => Number(text) > 0 && Number.isInteger(Number(text)) },
  stated_ghz: { takes: 'a number above 0', accepts: (text) => Number(text) > 0 },
  beside: {
    takes: `THREADS OP seq|rand|same BYTES [sfence|mfence], as in "4 ntstore seq 256", with at most ${MOST_THREADS} threads`,
    accepts: (text) => parseNeighbours(text) !== undefined,
  },
  mix: { takes: 'R, W, or reads to writes, as in 3:1', accepts: (text) => parseMix(text) !== undefined },
};

/** Keys that describe a measurement, and that nobody would expect to change its prediction. */
const NOTES =
  /^(note.*|err|assumed|column|ewr|samples|stalls|regions|footprint_bytes|timer_overhead|(min|max|idle)_ns|sampled_latency_\w+|dram_on_this_host\w*|beside_gib_s|ops_per_second)$/;

/** `where` starts any complaint. */
export function parseExtras(text: string, where: string): Measurement['extra'] {
  const extra = new Map<string, string>();
  for (const part of text.toLowerCase().split(';')) {
    const [key, value] = (/^([^=]*)=?(.*)$/s.exec(part) ?? []).slice(1).map((side) => side.trim());
    if (Object.hasOwn(SETTINGS, key)) {
      const { takes, accepts } = SETTINGS[key];
      if (!accepts(value)) throw new InputError(`${where}: extra cannot have ${key}=${value}; it takes ${takes}`);
      if ((extra.get(key) ?? value) !== value) throw new InputError(`${where}: extra gives ${key} two values`);
    }
    if (key || value) extra.set(key, value);
  }
  return Object.fromEntries(extra);
}

/** The column without its notes. */
export function settingsIn(extra: Measurement['extra']): Measurement['extra'] {
  return Object.fromEntries(Object.entries(extra).filter(([key]) => Object.hasOwn(SETTINGS, key)));
}

/** What looks like a setting but will have no effect. `unused` are settings that the row's loop has no use for. */
export function ignoredExtras({ extra, experiment }: Measurement, unused: readonly string[]): string[] {
  const names = Object.keys(SETTINGS);
  return Object.entries(extra).flatMap(([key, value]) => {
    if (unused.includes(key)) return [`${key}= has no effect on the loop of ${experiment}`];
    if (names.includes(key) || NOTES.test(key)) return [];
    if (value) return [`${key}= is no setting and has no effect (start a note with note=); ${suggest(key, names)}`];
    const [firstWord] = key.split(/[\s:]/);
    return names.includes(firstWord) ? [`"${key}" is taken as a note; write ${firstWord}=VALUE for the setting`] : [];
  });
}
