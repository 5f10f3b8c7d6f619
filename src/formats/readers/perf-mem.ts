import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import type { EventSink } from '../sink.js';
import type { Line } from '../text/line.js';
import { type LineFormat, PERSISTENCE } from '../text/line-format.js';
import { Word } from '../word.js';

/** A row of `perf mem report -D`: PID TID IP ADDR [PHYS ADDR] [PAGE SIZE] WEIGHT DSRC OBJECT:SYMBOL. */
const DUMP_START = /^-?\d+[\s,;]+-?\d+[\s,;]+0x\w+[\s,;]+0x/i;
const DUMP =
  /^-?\d+[\s,;]+(-?\d+)[\s,;]+0x\w+[\s,;]+(0x\w+)[\s,;]+(?:0x\w+[\s,;]+)?(?:(?:\d+[bkmg]|n\/a)[\s,;]+)?\d+[\s,;]+(0x\w+)[\s,;]+([^:]*):(.*)$/i;
/** In `perf script`, the data source comes as a number and then in words. */
const SOURCE = /\s([0-9a-f]+)\s+[|,;]?\s*OP\s/i;
/** The event's name and the address, which its own symbol may follow. */
const EVENT = /(?:^|\s)[^\s\d]\S*:\s+([0-9a-f]+)(?:\s|$)/i;
const THREAD = /[\s/](-?\d+)\s+(?:\[-?\d+\]|\d+\.\d+:)/;
const CODE = /\s[0-9a-f]{4,16}\s+(?![0-9a-f]+\s)(\S.*?)(?:\+0x\w+)?\s+\(((?:[^()]|\([^()]*\))*)\)[^()]*$/i;
const CALLER = /^[0-9a-f]+\s.*\)$/i;
/** Longer than any real line, and short enough for the patterns above. */
const MOST_CHARACTERS = 4096;

/** By bit of the data source's `mem_op`. */
const OPERATIONS: [number, Kind][] = [
  [2, Kind.Load],
  [4, Kind.Store],
  [8, Kind.Prefetch],
];

interface PerfSample {
  thread: string;
  address: string;
  source: string;
  symbol: string;
  object: string;
}

/** `perf mem -x,` writes CSV, which a spreadsheet may have saved again with quotes and empty cells. */
function withoutPadding(text: string): string {
  return text.replaceAll('"', '').replace(/^[\s,;|]+|(?<![\s,;])[\s,;]+$/g, '');
}

function parseDump(text: string): PerfSample {
  const [, thread, address, source, object, symbol] = DUMP.exec(text) ?? [];
  if (!thread) throw expected('PID, TID, IP, ADDR, LOCAL WEIGHT, DSRC and SYMBOL', text);
  // A slip in perf's format string puts 016 before the first row's address. No address has a leading zero otherwise.
  const mended = address.replace(/^0x016/i, '0x');
  // Only a C++ name has commas of its own.
  return { thread, address: mended, source, object, symbol: /[<(]/.test(symbol) ? symbol : symbol.split(/[,;\t]/)[0] };
}

function parseScript(text: string): PerfSample {
  const source = SOURCE.exec(text);
  const event = source && EVENT.exec(text.slice(0, source.index));
  if (!event) throw expected('a line of perf script with the fields event, addr and data_src', text);
  const [, symbol = '', object = ''] = CODE.exec(text.slice(source.index + source[0].length)) ?? [];
  const thread = THREAD.exec(` ${text.slice(0, event.index)}`)?.[1] ?? '0';
  return { thread, address: event[1], source: source[1], symbol, object };
}

function siteOf({ symbol, object }: PerfSample): string {
  const isKnown = (name: string): boolean => !/^(?:|\?\?\?|\[unknown\])$/i.test(name);
  if (!isKnown(object)) return isKnown(symbol) ? symbol : '';
  return `${isKnown(symbol) ? symbol : '???'} [${object.replace(/^\[(.*)\]$/, '$1')}]`;
}

const [address, source] = [new Word(), new Word()];

function addSample(sink: EventSink, sample: PerfSample): void {
  address.parse(sample.address, 16, 'a hexadecimal address');
  source.parse(sample.source, 16, 'a hexadecimal data source');
  // perf's thread -1 is one that it could not name.
  const thread = sink.threadNamed(sample.thread.replace(/^-1$/, '0'));
  const kinds = OPERATIONS.filter(([bit]) => source.low & bit);
  if (kinds.length === 0) sink.tally('samples left out that are neither a load nor a store');
  else if (address.toNumber() === 0) sink.tally('samples left out that have no address');
  else {
    for (const [, kind] of kinds) {
      sink.add(thread, kind, address, 1);
      sink.setSite(siteOf(sample));
    }
  }
}

function isSample(text: string): boolean {
  return (
    DUMP_START.test(withoutPadding(text)) ||
    /[\s|,;]OP (?:LOAD|STORE|N\/A|PFETCH|EXEC)|\bmem-(?:loads|stores)\S*:\s/i.test(text)
  );
}

export const perfMem: LineFormat = {
  name: 'perf-mem',
  shape: { test: isSample },
  canBeCut: true,
  unrecorded: () => ['sizes', 'values', ...PERSISTENCE],
  outranks: () => ['din'],
  reader(sink, sample) {
    const isDump = sample.some((line) => DUMP_START.test(withoutPadding(line.slice(0, MOST_CHARACTERS))));
    return {
      read(line: Line): boolean {
        const text = withoutPadding(line.text().slice(0, MOST_CHARACTERS));
        if (text === '' || text.startsWith('# PID') || (!isDump && CALLER.test(text) && !isSample(text))) return false;
        addSample(sink, isDump ? parseDump(text) : parseScript(text));
        return true;
      },
      finish(): void {
        if (sink.events > 0)
          sink.note("these are perf's samples, not every access, so counts, times and hit rates are not the program's");
      },
    };
  },
};
