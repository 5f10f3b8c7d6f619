import { writeFileSync } from 'node:fs';
import { openTrace } from '../../src/formats/open.js';
import { allEvents, scratch } from '../support/harness.js';

export const brief = ({ kind, addr, size }) => (addr || size ? `${kind} ${addr.toString(16)} ${size}` : kind);

/** Helpers that work in a scratch folder of the test file's own. */
export function reading() {
  const path = scratch();
  const save = (content, name = 'trace') => {
    writeFileSync(path(name), content);
    return path(name);
  };
  const read = async (content, options) => {
    const trace = await openTrace(save(content), options);
    const events = await allEvents(trace);
    return { trace, events, info: trace.info, notes: trace.info.notes.join('\n'), briefs: events.map(brief) };
  };
  return { path, save, read };
}

export function totals(events) {
  const counts = {};
  for (const { kind } of events) counts[kind] = (counts[kind] ?? 0) + 1;
  return counts;
}
