import { totalNs } from '../../../replay/causes.js';
import type { RunDetail } from '../../../replay/run.js';
import { type Frame, parseFrame } from '../../../trace/frames.js';
import { shownName } from '../../../trace/function-names.js';
import { isLibrary, type SiteRules, userFrame } from '../../../trace/sites.js';
import { readable } from '../../format.js';
import type { LineCost, SourceLine } from '../../source-model.js';

/** Adds up flushes, fences and stalls by the lines of the user's own files. */
export class LineCosts {
  readonly files = new Map<string, Map<number, SourceLine>>();
  private readonly byFrame = new Map<string, SourceLine | undefined>();
  private readonly total: LineCost;

  constructor(
    private readonly runs: number,
    private readonly rules?: SiteRules,
  ) {
    this.total = this.nothing();
  }

  addCounts(stack: string, flushes: number, fences: number): void {
    for (const cost of this.costsOf(stack)) {
      cost.flushes += flushes;
      cost.fences += fences;
    }
  }

  addRun(run: number, stalls: RunDetail['sites']): void {
    for (const { site, stallNs } of stalls) {
      const ns = totalNs({ ...stallNs, lookahead: 0 });
      for (const cost of this.costsOf(site)) cost.ns[run] += ns;
    }
  }

  /** The user's lines in a call stack, each once however often it recurs. They are listed from now on. */
  linesOf(stack: string): Set<SourceLine> {
    const lines = new Set<SourceLine>();
    for (const text of stack.split('\n')) {
      if (!this.byFrame.has(text)) this.byFrame.set(text, this.lineOf(parseFrame(text)));
      const line = this.byFrame.get(text);
      if (line) lines.add(line);
    }
    return lines;
  }

  /** The largest share that a cost has of the trace's flushes, its fences, or any run's stalls. */
  shareOf({ flushes, fences, ns }: LineCost): number {
    const { total } = this;
    const stalls = ns.map((time, run) => time / (total.ns[run] || 1));
    return Math.max(flushes / (total.flushes || 1), fences / (total.fences || 1), ...stalls);
  }

  private costsOf(stack: string): LineCost[] {
    const passed = [...this.linesOf(stack)].map(({ withCalls }) => withCalls);
    const { file = '', line = 0 } = userFrame(stack, this.rules) ?? {};
    const own = this.files.get(file)?.get(line)?.own;
    return [this.total, ...passed, ...(own ? [own] : [])];
  }

  private lineOf(frame: Frame): SourceLine | undefined {
    const { function: name = '', file, line } = frame;
    if (!file || !line || isLibrary(frame, this.rules)) return undefined;
    const lines = this.files.get(file) ?? new Map<number, SourceLine>();
    this.files.set(file, lines);
    if (!lines.has(line)) {
      const shown = readable(this.rules?.names?.[`${file}:${line}`] ?? shownName(name));
      lines.set(line, { line, function: shown, own: this.nothing(), withCalls: this.nothing() });
    }
    return lines.get(line);
  }

  private nothing(): LineCost {
    return { flushes: 0, fences: 0, ns: new Array(this.runs).fill(0) };
  }
}
