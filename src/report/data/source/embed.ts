import type { ObjectCounts } from '../../../analysis/count/counts.js';
import { breathe } from '../../../support/cleanup.js';
import { groupBy } from '../../../support/group-by.js';
import { LONGEST_SOURCE_MIB, readSource } from '../../../trace/source-files.js';
import { readable } from '../../format.js';
import { embeddedJson } from '../../html.js';
import type { ReportData, TraceDigest } from '../../model.js';
import type { SourceFile, SourceLine, TraceSources } from '../../source-model.js';
import type { RunSource } from '../gather.js';
import { withSixDigits } from '../shrink.js';
import { excerptsOf, excerptText } from './excerpts.js';
import { LineCosts } from './line-costs.js';
import { matchSources, type SourceMatch } from './match.js';
import type { SourceShelf } from './shelf.js';

const MOST_SOURCE_MB = 5;
const MOST_FILES = 200;
const NAMES_LISTED = 8;

const NOT_FOUND = 'no such source file under --source';
const UNREADABLE = `unreadable, or over ${LONGEST_SOURCE_MIB} MiB`;
const NO_ROOM = `beyond the page's ${MOST_FILES} files and ${MOST_SOURCE_MB} MB of source`;

/** The texts of all traces' excerpts. Traces of one program share them. */
class TextPool {
  readonly indexes = new Map<string, number>();
  private room = MOST_SOURCE_MB * 1e6;

  /** Takes room for `texts` and for what goes with them, if there is enough. */
  admit(texts: readonly string[], beside: object): boolean {
    const added = [...new Set(texts)].filter((text) => !this.indexes.has(text));
    const bytes = Buffer.byteLength(embeddedJson([added, beside]));
    if (bytes > this.room) return false;
    this.room -= bytes;
    for (const text of added) this.indexes.set(text, this.indexes.size);
    return true;
  }
}

/** A file's lines, with the most important first: those that the page names elsewhere, and then the costliest. */
function ranked(lines: Iterable<SourceLine>, costs: LineCosts, named: ReadonlySet<SourceLine>): SourceLine[] {
  const weigh = (line: SourceLine): number =>
    Number(named.has(line)) + costs.shareOf(line.own) + costs.shareOf(line.withCalls) / 1000;
  return [...lines]
    .map((line) => ({ line, weight: weigh(line) }))
    .sort((a, b) => b.weight - a.weight)
    .map(({ line }) => line);
}

/** The file as the page carries it, or why it does not. */
function embedFile(match: SourceMatch, lines: SourceLine[], pool: TextPool): SourceFile | string {
  const text = readSource(match.path)?.replace(/\n$/, '').split('\n');
  if (!text) return UNREADABLE;
  const excerpts = excerptsOf(
    text.length,
    lines.map(({ line }) => line),
  );
  const isShown = ({ line }: SourceLine): boolean => excerpts.some(({ from, to }) => from <= line && line <= to);
  // Even without a digest, a line past the end shows that this is not the file that was compiled.
  const isTooShort = lines.some(({ line }) => line > text.length);
  const file = withSixDigits({
    name: readable(match.name, 400),
    ...(match.fit < Infinity && match.shown !== match.name && { foundAt: readable(match.shown, 400) }),
    state: isTooShort ? 'changed' : match.state,
    lineCount: text.length,
    lines: lines.filter(isShown),
  });
  const texts = excerpts.map((excerpt) => excerptText(text, excerpt));
  if (!pool.admit(texts, [file, excerpts])) return NO_ROOM;
  return { ...file, excerpts: excerpts.map(({ from }, at) => ({ from, text: pool.indexes.get(texts[at]) as number })) };
}

/** The call stacks that the page shows apart from their costs. */
function stacksNamed({ runs, objects }: TraceDigest, allocated: readonly ObjectCounts[]): string[] {
  const shown = new Set(objects.map(({ site }) => site));
  const findings = runs.flatMap(({ analyses }) => analyses?.checked?.findings ?? []);
  return [
    ...findings.flatMap(({ stacks }) => stacks.map(({ frames }) => frames.join('\n'))),
    ...allocated.filter(({ site }) => shown.has(readable(site))).map(({ stack }) => stack),
  ];
}

function sourcesOf(trace: TraceDigest, store: RunSource, shelf: SourceShelf, pool: TextPool): TraceSources {
  const { info, counts } = store.trace(trace.hash);
  const costs = new LineCosts(trace.runs.length, info.siteRules);
  for (const { stack, totals } of counts.stacks) costs.addCounts(stack, totals.flushes ?? 0, totals.fences ?? 0);
  for (const [index, { id }] of trace.runs.entries()) costs.addRun(index, store.get(id).run.detail.sites);
  const named = new Set(stacksNamed(trace, counts.objects ?? []).flatMap((stack) => [...costs.linesOf(stack)]));
  const matches = matchSources(costs.files.keys(), info, shelf);
  const costliestFirst = [...costs.files]
    .map(([name, lines]) => {
      const weight = [...lines.values()].reduce((sum, { own }) => sum + costs.shareOf(own), 0);
      return { name, lines, weight };
    })
    .sort((a, b) => b.weight - a.weight);

  const files: SourceFile[] = [];
  const missing: { name: string; reason: string }[] = [];
  for (const { name, lines } of costliestFirst) {
    const match = matches.get(name);
    const embed = (found: SourceMatch): SourceFile | string =>
      files.length < MOST_FILES ? embedFile(found, ranked(lines.values(), costs, named), pool) : NO_ROOM;
    const outcome = match ? embed(match) : NOT_FOUND;
    if (typeof outcome === 'string') missing.push({ name, reason: outcome });
    else files.push(outcome);
  }
  const leftOut = [...groupBy(missing, ({ reason }) => reason)].map(([reason, all]) => {
    return { reason, count: all.length, names: all.slice(0, NAMES_LISTED).map(({ name }) => readable(name)) };
  });
  return { files, leftOut };
}

/** Adds to each trace the files that its call stacks name and that the shelf holds. No other file is read. */
export async function withSources(data: ReportData, store: RunSource, shelf: SourceShelf): Promise<ReportData> {
  const pool = new TextPool();
  const traces: TraceDigest[] = [];
  for (const trace of data.traces) {
    traces.push({ ...trace, sources: sourcesOf(trace, store, shelf, pool) });
    await breathe();
  }
  return { ...data, traces, sourceTexts: [...pool.indexes.keys()] };
}
