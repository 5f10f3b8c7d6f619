import { hex } from '../../trace/batch.js';
import { siteLine } from '../../trace/site-line.js';
import { userSite } from '../../trace/sites.js';
import type { History } from './history.js';
import type { CrashPoints } from './points.js';
import type { CrashFailure, StoreNote } from './result.js';
import type { Shrunk } from './shrink.js';

const VALUE_BYTES_SHOWN = 32;

/** Joins neighbouring atoms of one store. */
function storeNotes({ atoms, places, trace }: History, ascending: readonly number[]): StoreNote[] {
  const runs: number[][] = [];
  for (const atom of ascending) {
    const run = runs.at(-1);
    if (run?.at(-1) === atom - 1 && atoms.event[atom - 1] === atoms.event[atom]) run.push(atom);
    else runs.push([atom]);
  }
  return runs.map((run) => {
    const [first] = run;
    const bytes = Buffer.concat(run.map((atom) => atoms.bytesOf(atom)));
    const site = trace.sites.get(atoms.site[first]);
    return {
      event: atoms.event[first],
      thread: atoms.thread[first],
      address: hex(places.addressOf(atoms.mapping[first], atoms.place[first])),
      size: bytes.length,
      value: hex(BigInt(`0x${bytes.subarray(0, VALUE_BYTES_SHOWN).reverse().toString('hex')}`)),
      site: userSite(site, trace.info.siteRules),
      stack: site ? site.split('\n') : [],
    };
  });
}

export function explain(history: History, points: CrashPoints, event: number, shrunk: Shrunk): CrashFailure {
  const { calls, trace } = history;
  const { kind, thread, site } = points.describe(event);
  return {
    ...shrunk.verdict,
    count: 1,
    event,
    after: kind,
    thread,
    site: siteLine(trace, site),
    operation: (points.endedAt(event) ?? calls.around(event, thread))?.name ?? null,
    begun: calls.count('beginAt', event),
    finished: calls.count('endAt', event),
    persisted: storeNotes(history, shrunk.persisted),
    lost: storeNotes(history, shrunk.lost),
  };
}

/** Equal for failures with the same cause: the same lines lost, or with none lost, the same crash point. */
export function causeOf({ lost, site, after, event, inRecovery }: CrashFailure): string {
  if (inRecovery) return `in recovery: ${causeOf(inRecovery)}`;
  const names = lost.map((store) => store.stack.join('\n') || store.address);
  return JSON.stringify(lost.length > 0 ? [...new Set(names)].sort() : [after, site.startsWith('(') ? event : site]);
}
