import { counted, formatShare, shortNumber } from '../../support/numbers.js';
import { sum } from '../../support/statistics.js';
import { UNKNOWN_SITE } from '../../trace/sites.js';
import type { Block, Listing, ListingLine, ListingNote } from '../blocks.js';
import { bytes, duration, sentence } from '../format.js';
import type { TraceDigest } from '../model.js';
import { SourceLinks, type SourcePlace } from '../source-links.js';
import type { LineCost, SourceFile, TraceSources } from '../source-model.js';
import { analysedRun, chosen, control, type Focus, isRecorded } from './focus.js';

export const SOURCE_HEADING = 'Source';
const SCOPES = ['of each line itself', 'with what each line calls'];

const STATES: Record<SourceFile['state'], Block[]> = {
  same: [],
  changed: [
    {
      type: 'text',
      tone: 'bad',
      text: 'This file has changed since the recording, so figures and findings may stand beside the wrong lines.',
    },
  ],
  unknown: [
    {
      type: 'text',
      tone: 'warning',
      text: 'The trace has no digest of this file, so it cannot tell whether the file has changed since the recording.',
    },
  ],
};

/** The lines to which a site on the page can lead. */
export function sourcePlaces({ sources }: TraceDigest): SourcePlace[] {
  return (sources?.files ?? []).flatMap(({ name, lines }) =>
    lines.map((line) => ({ file: name, line: line.line, function: line.function })),
  );
}

export function leftOutNotes({ files, leftOut }: TraceSources): string[] {
  if (files.length + leftOut.length === 0) return ['the trace names no source file of its own; build with -g'];
  return leftOut.map(({ reason, count, names }) => {
    const rest = count > names.length ? ` and ${shortNumber(count - names.length)} more` : '';
    return `left out ${names.join(', ')}${rest}: ${reason}`;
  });
}

/** Objects, findings, repairs and fixes, each with its site. */
function remarks(focus: Focus): (ListingNote & { site: string })[] {
  const { checked, repairs = [], advice = [] } = analysedRun(focus)?.analyses ?? {};
  return [
    ...focus.trace.objects.map(({ site, allocations, peakBytes }, index) => {
      const stalledNs = sum(Object.values(focus.run.objectCosts?.[index].ns ?? {}));
      const stalls = stalledNs >= 1 ? ` Accesses to it stall for ${duration(stalledNs)}.` : '';
      const text = `${counted(allocations, 'allocation')}, with at most ${bytes(peakBytes)} live.${stalls}`;
      return { site, tone: 'quiet', label: 'object', text } as const;
    }),
    ...(checked?.findings ?? []).map(({ site, isError, rule, message }) => {
      return { site, tone: isError ? 'bad' : 'warning', label: rule, text: sentence(message) } as const;
    }),
    ...repairs.map(({ site, description }) => {
      return { site, tone: 'good', label: 'repair', text: sentence(`${description} after this line`) } as const;
    }),
    ...advice.map(({ site, description, savedShare }) => {
      const text = `${sentence(description)} Saves ${formatShare(savedShare)} of the trace's time.`;
      return { site: site ?? UNKNOWN_SITE, tone: 'good', label: 'fix', text } as const;
    }),
  ];
}

function notesByLine(focus: Focus, file: SourceFile): Map<number, ListingNote[]> {
  const links = new SourceLinks(sourcePlaces(focus.trace));
  const notes = new Map<number, ListingNote[]>();
  for (const { site, ...note } of remarks(focus)) {
    const place = links.first(site);
    if (place?.file === file.name) notes.set(place.line, [...(notes.get(place.line) ?? []), note]);
  }
  return notes;
}

interface Column {
  name: string;
  of(cost: LineCost): number;
  show(value: number): string;
}

function columnsOf({ trace, run }: Focus): Column[] {
  const counts = (['flushes', 'fences'] as const)
    .filter((family) => isRecorded(trace, family))
    .map((family): Column => ({ name: family, of: (cost) => cost[family], show: shortNumber }));
  const index = trace.runs.indexOf(run);
  return [...counts, { name: 'stalled', of: ({ ns }) => ns[index], show: duration }];
}

function captionOf({ run }: Focus, file: SourceFile, shownLines: number): string {
  const cut = `Of its ${counted(file.lineCount, 'line')}, the page holds the ${shortNumber(shownLines)} around the costliest.`;
  return [
    `Over the whole trace, with stalls on ${run.machine}.`,
    file.foundAt && `Read from ${file.foundAt}.`,
    file.state === 'same' && 'Unchanged since the recording.',
    shownLines < file.lineCount && cut,
  ]
    .filter(Boolean)
    .join(' ');
}

function listing(focus: Focus, file: SourceFile, scope: 'own' | 'withCalls'): Listing {
  const { data, selection } = focus;
  const [columns, notes] = [columnsOf(focus), notesByLine(focus, file)];
  const costs = new Map(file.lines.map((line) => [line.line, line[scope]]));
  // Against the largest in any file, so that a cold file looks cold.
  const all = (focus.trace.sources?.files ?? []).flatMap(({ lines }) => lines.map((line) => line[scope]));
  const peaks = columns.map(({ of }) => all.reduce((most, cost) => Math.max(most, of(cost)), 0));
  const lineAt = (number: number, text: string): ListingLine => {
    const cost = costs.get(number);
    const figures = columns.map(({ of, show }, at) =>
      cost && of(cost) >= 1 ? { text: show(of(cost)), heat: of(cost) / peaks[at] } : null,
    );
    return { number, text, ...(figures.some(Boolean) && { figures }), notes: notes.get(number) };
  };
  const lines = file.excerpts.flatMap(({ from, text }) =>
    (data.sourceTexts?.[text] ?? '').split('\n').map((line, offset) => lineAt(from + offset, line)),
  );
  const asked = file.lines.find(({ line }) => selection.file === file.name && String(line) === selection.line);
  return {
    type: 'listing',
    title: file.name,
    caption: captionOf(focus, file, lines.length),
    columns: columns.map(({ name }) => name),
    lines,
    opensAt: (asked ?? file.lines[0])?.line,
    marked: asked?.line,
  };
}

export function source(focus: Focus): Block[] {
  const { trace, selection } = focus;
  if (!trace.sources) return [];
  const { files } = trace.sources;
  const heading: Block = { type: 'heading', text: SOURCE_HEADING };
  const notes = leftOutNotes(trace.sources).map(
    (note): Block => ({ type: 'text', tone: 'quiet', text: sentence(note) }),
  );
  if (files.length === 0) return [heading, ...notes];
  const names = files.map(({ name }) => name);
  const [which, scope] = [control(selection, 'file', 'File', names), control(selection, 'figures', 'Figures', SCOPES)];
  const file = files[chosen(which)];
  return [
    heading,
    { type: 'controls', controls: [which, scope] },
    ...STATES[file.state],
    listing(focus, file, chosen(scope) === 0 ? 'own' : 'withCalls'),
    ...notes,
  ];
}
