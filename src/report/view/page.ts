import { counted } from '../../support/numbers.js';
import type { Page, Selection } from '../blocks.js';
import type { ReportData } from '../model.js';
import { answer } from './answer.js';
import { oneCall } from './call.js';
import { findings } from './findings.js';
import { focusOf, missesPm } from './focus.js';
import { latency } from './latency.js';
import { machines } from './machines.js';
import { media } from './media.js';
import { method } from './method.js';
import { objects } from './objects.js';
import { operations } from './operations.js';
import { sites } from './sites.js';
import { source, sourcePlaces } from './source.js';
import { sweep } from './sweep.js';
import { threads } from './threads.js';

/** In the order of the page. */
const SECTIONS = [
  answer,
  sweep,
  operations,
  machines,
  latency,
  objects,
  sites,
  source,
  oneCall,
  findings,
  threads,
  media,
  method,
];
/** These would say that PM costs nothing, of a trace that took it for DRAM. */
const NEED_PM = [sweep, machines, latency, objects, oneCall, media];

/** The report as one choice of its filters shows it. The browser and the command line both draw from this. */
export function reportPage(data: ReportData, selection: Selection = {}): Page {
  const focus = focusOf(data, selection);
  const { trace, run, filters } = focus;
  const sizes = {
    event: trace.events,
    thread: run.threads,
    operation: trace.operationCount,
  };
  return {
    title: data.title ?? trace.name,
    subtitle: Object.entries(sizes)
      .map(([noun, count]) => counted(count, noun))
      .join(' · '),
    filters,
    places: sourcePlaces(trace),
    blocks: SECTIONS.filter((section) => !(NEED_PM.includes(section) && missesPm(trace))).flatMap((section) =>
      section(focus),
    ),
  };
}
