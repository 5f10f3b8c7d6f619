import type { CrashFailure, CrashResult, StoreNote } from '../analysis/crash/result.js';
import { plural } from '../support/plural.js';
import type { Output, Table } from './print.js';

const STORES_SHOWN = 8;
const MESSAGE_LINES_SHOWN = 6;

function storeLines(fate: string, stores: readonly StoreNote[]): string[] {
  const lines = stores.slice(0, STORES_SHOWN).map(({ size, address, value, site, event }) => {
    return `${site}: ${plural(size, 'byte')} at ${address} = ${value}, event ${event}`;
  });
  if (stores.length > STORES_SHOWN) lines.push(`and ${stores.length - STORES_SHOWN} more`);
  return lines.map((line, index) => `  ${(index === 0 ? fate : '').padEnd(11)}${line}`);
}

function pointOf({ after, event, site, thread, operation }: CrashFailure): string {
  if (after === 'start') return event < 0 ? 'before the first event' : `as ${operation} began (event ${event})`;
  const what =
    after === 'end' ? `${operation} returned` : `the store at ${site}${operation ? `, in ${operation}` : ''}`;
  return `after ${what} (event ${event}, thread ${thread})`;
}

function failureLines(failure: CrashFailure, index: number): string[] {
  const { message, count, begun, finished, persisted, lost, images = [], inRecovery } = failure;
  const [first, ...rest] = message.split('\n');
  return [
    `Failure ${index + 1} (${plural(count, 'state')}): ${first}`,
    ...rest.slice(-MESSAGE_LINES_SHOWN).map((line) => `    ${line}`),
    `  crash      ${pointOf(failure)}`,
    ...(begun > 0 ? [`  operations ${begun} begun, ${finished} finished`] : []),
    ...storeLines('persisted', persisted),
    ...storeLines('lost', lost),
    ...(lost.length === 0 && !inRecovery
      ? ['  lost       nothing: it fails even when every store so far has persisted']
      : []),
    ...(inRecovery ? [`  then again during recovery, ${pointOf(inRecovery)}`] : []),
    ...storeLines('persisted', inRecovery?.persisted ?? []),
    ...storeLines('lost', inRecovery?.lost ?? []),
    ...images.map((path) => `  image      ${path}`),
    '',
  ];
}

function stateTable(states: readonly Record<string, string>[]): Table {
  return { title: 'States', columns: Object.keys(states[0] ?? {}), rows: states.map(Object.values) };
}

function verdictOf(
  { complete, explored, failed, seed, cut, recoveryStates }: CrashResult,
  isChecked: boolean,
): string[] {
  const nested = recoveryStates ? `, and ${recoveryStates} more from crashes during recovery` : '';
  const outcome = isChecked ? `${failed || 'none'} failed` : 'no checker was given, so none was judged';
  const reason = cut
    ? 'the trace was cut'
    : `these are some of the states (seed ${seed}); see --budget and --stop-after`;
  return [
    `Explored ${plural(explored, 'state')}${nested}; ${outcome}.`,
    complete ? 'The search was complete.' : `The search was not complete: ${reason}.`,
  ];
}

export function crashOutput(result: CrashResult, isChecked: boolean): Output {
  const { states, failures } = result;
  const columns = ['count', 'event', 'after', 'thread', 'site', 'operation', 'finished', 'message'] as const;
  const failureTable = { columns: [...columns], rows: failures.map((failure) => columns.map((name) => failure[name])) };
  return {
    json: result,
    tables: states ? [stateTable(states)] : [],
    csv: states ? stateTable(states) : failureTable,
    summary: [...failures.flatMap(failureLines), ...verdictOf(result, isChecked)],
  };
}
