import { resolve } from 'node:path';
import { DEFAULT_DATABASE } from '../results/store/store.js';
import { InputError } from '../support/errors.js';
import { OutputFile, refuseOverwriting } from '../support/output-file.js';
import { suggest } from '../support/suggest.js';
import type { Page, Selection } from './blocks.js';
import { type BuildOptions, buildReport } from './build.js';
import { htmlOf, openingOf } from './html.js';
import type { ReportData } from './model.js';
import { reportPage } from './view/page.js';

export interface ReportOptions extends BuildOptions {
  /** The HTML file to write. */
  output?: string;
  /** A folder into which each chart is written as SVG. */
  svg?: string;
  /** The view that the page opens with and the SVG files show, such as `{ operation: 'insert' }`. */
  show?: Selection;
}

export interface ReportResult {
  files: string[];
  /** The page's opening sentences. */
  summary: string[];
  data: ReportData;
}

/** The page would quietly fall back to its default, and a saved chart then be of something else. */
function refuseUnknownChoices({ filters = [], blocks }: Page, show: Selection): void {
  const controls = [...filters, ...blocks.flatMap((block) => (block.type === 'controls' ? block.controls : []))];
  const names = controls.map(({ name }) => name);
  for (const [name, value = ''] of Object.entries(show)) {
    const control = controls[names.indexOf(name)];
    if (!control) throw new InputError(`--show cannot choose "${name}"; ${suggest(name, names)}`);
    if (control.value === value) continue;
    throw new InputError(`--show: the report has no ${name} "${value}"; ${suggest(value, control.options)}`);
  }
}

/** Writes a report of traces or of stored runs: as one HTML file that works offline, as SVG files, or both. */
export async function report(options: ReportOptions): Promise<ReportResult> {
  const { output, svg, show = {}, db = DEFAULT_DATABASE, traces = [], machines = [], sources = [] } = options;
  const inputs = [db, ...traces.map(({ name }) => name), ...machines, ...sources];
  if (output !== undefined) {
    if (resolve(output) === resolve(db))
      throw new InputError(`the output ${output} is the database; choose another name`);
    refuseOverwriting(output, inputs);
  }
  // Opened first, so that a path that cannot be written fails before the replays.
  const file = output === undefined ? undefined : new OutputFile(output);
  try {
    const data = await buildReport(options);
    const page = reportPage(data, show);
    refuseUnknownChoices(page, show);
    file?.write(htmlOf(page, { report: data, show }));
    const charts = svg === undefined ? [] : await (await import('./svg.js')).writeFigureSvgs(svg, page.blocks, inputs);
    file?.commit();
    return { files: [...(output === undefined ? [] : [output]), ...charts], summary: openingOf(page), data };
  } finally {
    file?.discard();
  }
}
