import { z } from 'zod';
import { counted, shortNumber } from '../../support/numbers.js';
import { parseWith } from '../../support/schema.js';
import { readYamlFile } from '../../support/yaml-file.js';
import { UNKNOWN_SITE } from '../../trace/sites.js';
import { readable } from '../format.js';
import type { CrashNote } from '../model.js';
import { notesOf } from './digest.js';

const [MOST_FAILURES, MOST_STORES] = [10, 20];

const stores = z.array(
  z.object({ event: z.number(), address: z.string(), size: z.number(), value: z.string(), site: z.string() }),
);

/** The part of a `CrashResult` that a report shows. */
const outcome = z.object({
  trace: z.string(),
  machine: z.string(),
  complete: z.boolean(),
  explored: z.number(),
  failed: z.number(),
  notes: z.array(z.string()),
  failures: z.array(
    z.object({
      message: z.string(),
      count: z.number(),
      event: z.number(),
      site: z.string(),
      operation: z.string().nullable(),
      finished: z.number(),
      persisted: stores,
      lost: stores,
    }),
  ),
});

export type CrashOutcome = z.output<typeof outcome>;

/** Reads what `pmscope crash --json` printed. */
export function readCrashFile(path: string): CrashOutcome {
  return parseWith(outcome, readYamlFile(path), `${path} is not the output of "pmscope crash --json"`);
}

function storeLines(fate: string, notes: z.output<typeof stores>): string[] {
  const lines = notes
    .slice(0, MOST_STORES)
    .map(({ event, address, size, value, site }) =>
      readable(`${fate} ${size} B at ${address} = ${value}, event ${event}, ${site}`, 300),
    );
  return notes.length > MOST_STORES ? [...lines, `${fate} ${notes.length - MOST_STORES} more`] : lines;
}

export function digestCrash({ trace, machine, complete, explored, failed, notes, failures }: CrashOutcome): CrashNote {
  return {
    trace: readable(trace),
    machine: readable(machine),
    complete,
    explored,
    failed,
    notes: notesOf(notes),
    failures: failures
      .slice(0, MOST_FAILURES)
      .map(({ message, count, event, site, operation, finished, ...fates }) => ({
        message: readable(message, 600),
        count,
        where: readable(
          `Power fails ${event < 0 ? 'before the first event' : `after event ${shortNumber(event)}`}` +
            `${site === UNKNOWN_SITE ? '' : `, at ${site}`}` +
            `${operation ? `, during ${operation}` : ''}, with ${counted(finished, 'call')} finished.`,
          600,
        ),
        stores: [...storeLines('persisted', fates.persisted), ...storeLines('lost     ', fates.lost)],
      })),
  };
}
