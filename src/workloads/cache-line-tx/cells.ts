import { type CrashPoint, ensure, InputError, LINE, type Param, param, type Setup, type Thread } from '../kit/index.js';
import { MclFixed } from './fixed-slots.js';
import { RedoLogged, UndoLog } from './logs.js';
import { type Lines, type Scheme, Volatile } from './scheme.js';
import { Mcl2Txids, MclTxid, SingleLine } from './two-slots.js';

/** `reserve` gives a scheme further persistent lines. */
const SCHEMES = {
  volatile: (lines) => new Volatile(lines),
  undo: (lines, reserve) => new UndoLog(lines, reserve(1 + lines.count)),
  redo: (lines, reserve) => new RedoLogged(lines, reserve(1 + lines.count)),
  'cltx-single': (lines) => new SingleLine(lines),
  'mcl-txid': (lines, reserve) => new MclTxid(lines, reserve(1)),
  'mcl-fixed': (lines) => new MclFixed(lines),
  'mcl-2txids': (lines) => new Mcl2Txids(lines, true),
  'mcl-2txids-uncorrected': (lines) => new Mcl2Txids(lines, false),
} satisfies Record<string, (lines: Lines, reserve: (lines: number) => number) => Scheme>;

export type SchemeName = keyof typeof SCHEMES;
export const SCHEME_NAMES = Object.keys(SCHEMES) as SchemeName[];

export const schemeParam: Param<SchemeName> = param.choice('mcl-2txids', 'The transaction scheme', SCHEME_NAMES);

/** Lays out `count` cells of zeros under the chosen scheme. */
export function makeCells({ params: { scheme }, pm, dram }: Setup<{ scheme: SchemeName }>, count: number): Scheme {
  if (scheme === 'cltx-single' && count > 1) {
    throw new InputError(
      'cltx-single changes only one line in a transaction, and this workload changes several; use an mcl scheme',
    );
  }
  const { base } = (scheme === 'volatile' ? dram : pm)('cells', count * LINE);
  return SCHEMES[scheme]({ base, count }, (lines) => pm('log', lines * LINE).base);
}

/** Checks that data which shows `kept` transactions has lost none that it must keep, and invented none. */
export function ensureKept(scheme: Scheme, kept: number, { begun, finished }: CrashPoint): void {
  const least = scheme instanceof Volatile ? 0 : finished() - Number(scheme.mayLoseLast);
  ensure(kept >= least, `${finished()} transactions had finished, but the data shows ${kept}`);
  ensure(kept <= begun(), `${begun()} transactions had begun, but the data shows ${kept}`);
}

/** Both words of a cell. */
export function readCell(t: Thread, scheme: Scheme, line: number): [number, number] {
  const data = scheme.view(t, line);
  return [t.load(data), t.load(data + 8)];
}
