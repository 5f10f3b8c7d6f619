import { counted, shortNumber, timeUnit } from '../../support/numbers.js';
import type { Block, Spec, TableBlock } from '../blocks.js';
import { duration } from '../format.js';
import { CAUSE_LOOKS } from '../groups.js';
import type { CallDigest, RunDigest } from '../model.js';
import { colourByGroup, quantity, type Row, tips } from './charts.js';
import type { Focus } from './focus.js';

const MOST_LINES = 32;
const THREAD = 'thread';
/** Without ADR the controller is as far as replay follows a line, and that is not yet durable. */
const ARRIVAL = { adr: 'durable', eadr: 'durable', none: 'at the controller', volatile: 'written back' } as const;

function chart(call: CallDigest, lanes: string[], arrival: string): Spec {
  const { name, size } = timeUnit(call.shownNs);
  const [at, until] = [`at (${name})`, `until (${name})`];
  const lines = call.lines.filter(({ address }) => lanes.includes(address));
  // A line that is durable just after the call is still shown to its end; a later one runs off the edge.
  const endNs = Math.max(
    call.shownNs,
    ...lines.map(({ durableNs }) => durableNs ?? 0).filter((ns) => ns < 1.5 * call.shownNs),
  );
  const span = (fromNs: number, toNs: number): Row => ({ [at]: fromNs / size, [until]: Math.min(toNs, endNs) / size });
  const activity = [[0, call.shownNs, 'compute'] as const, ...call.stalls].map(([fromNs, toNs, cause]) => ({
    lane: THREAD,
    cause,
    group: CAUSE_LOOKS[cause][0],
    ...span(fromNs, toNs),
  }));
  const risks = lines.map(({ address, site, stores, fromNs, durableNs }) => ({
    lane: address,
    site: call.sites[site],
    stores,
    ...span(fromNs, durableNs ?? endNs),
    outcome: durableNs === null ? `not ${arrival} when last seen` : `${arrival} after ${duration(durableNs - fromNs)}`,
  }));
  const steps = lines.flatMap(({ address, fromNs, flushedNs, durableNs }) =>
    Object.entries({ store: fromNs, flush: flushedNs, [arrival]: durableNs }).flatMap(([step, ns]) =>
      ns === null || ns > endNs ? [] : [{ lane: address, step, [at]: ns / size }],
    ),
  );
  const fences = call.events
    .filter(([, , kind]) => kind.endsWith('fence'))
    .map(([atNs, ns, step, , , site]) => ({ step, site: call.sites[site], [at]: (atNs + ns) / size }));
  const y = {
    field: 'lane',
    type: 'nominal',
    title: 'Cache line',
    scale: { domain: [THREAD, ...lanes], paddingInner: 0.2 },
  };
  const x = quantity(at, `Time since the call began (${name})`, {
    scale: { domain: [0, endNs / size], nice: false },
    axis: { format: ',.6~r', tickCount: 6, grid: false },
  });
  const shapes = { domain: ['store', 'flush', arrival], range: ['square', 'triangle-down', 'circle'] };
  const layer = (values: Row[], mark: object, encoding: object): object[] => {
    const tooltip = tips(values, ...Object.keys(values[0] ?? {}).filter((field) => field !== 'group'));
    return values.length > 0 ? [{ data: { values }, mark, encoding: { x, tooltip, ...encoding } }] : [];
  };
  const x2 = { field: until };
  return {
    height: { step: 20 },
    layer: [
      ...layer(fences, { type: 'rule', strokeDash: [2, 3], opacity: 0.45 }, {}),
      ...layer(activity, { type: 'rect' }, { x2, y, color: colourByGroup(activity) }),
      ...layer(risks, { type: 'rule', strokeWidth: 7, opacity: 0.28 }, { x2, y }),
      ...layer(
        steps,
        { type: 'point', filled: true, color: 'currentColor', size: 42, opacity: 1 },
        { y, shape: { field: 'step', type: 'nominal', title: null, scale: shapes } },
      ),
    ],
  };
}

function tables(call: CallDigest, arrival: string): TableBlock[] {
  const lines = call.lines.map(({ address, stores, fromNs, flushedNs, durableNs, site }) => {
    return [address, stores, fromNs, flushedNs, durableNs ?? 'not seen', call.sites[site]];
  });
  const events = call.events.map(([atNs, ns, kind, address, size, site], index) => {
    return [
      index + 1,
      atNs,
      ns,
      kind,
      address,
      kind.includes('fl') || kind === 'clwb' ? null : size || null,
      call.sites[site],
    ];
  });
  return [
    {
      type: 'table',
      title: `When each line became ${arrival === 'durable' ? arrival : 'written back'}`,
      folded: true,
      columns: ['line', 'stores', 'first store (ns)', 'flushed (ns)', `${arrival} (ns)`, 'site'],
      rows: lines,
    },
    {
      type: 'table',
      title: `Every event of this call (${shortNumber(events.length)})`,
      folded: true,
      columns: ['event', 'at (ns)', 'takes (ns)', 'kind', 'address', 'size (B)', 'site'],
      rows: events,
    },
  ];
}

function describe(call: CallDigest, { machine }: RunDigest, subject: string): string {
  const which = { typical: 'A typical call', slowest: 'The slowest call', 'asked for': 'The chosen call' }[
    call.chosenAs
  ];
  const cut =
    call.events.length < call.eventCount ? `, of which the first ${shortNumber(call.events.length)} are shown` : '';
  return (
    `${which} of ${subject} on ${machine}: number ${shortNumber(call.ordinal)} on thread ${call.thread}. ` +
    `It takes ${duration(call.durationNs)} and has ${counted(call.eventCount, 'event')}${cut}.`
  );
}

export function oneCall({ trace, run: chosen, operation, subject }: Focus): Block[] {
  if (operation < 0 || !trace.runs.some(({ analyses }) => analyses)) return [];
  const heading: Block = { type: 'heading', text: 'One call' };
  const callIn = ({ analyses }: RunDigest): CallDigest | undefined =>
    analyses?.calls?.find((one) => one.operation === operation);
  const run = [chosen, ...trace.runs].find(callIn);
  const call = run && callIn(run);
  if (!run || !call) {
    const text = `No call of ${subject} was followed. To see one, add --call ${subject}:1 or --call ${subject}:slowest.`;
    return [heading, { type: 'text', tone: 'quiet', text }];
  }
  const arrival = ARRIVAL[run.domain];
  const addresses = [...new Set(call.lines.map(({ address }) => address))];
  const caption = [
    `${subject} on ${run.machine}.`,
    'The top row is what the thread does.',
    addresses.length === 0
      ? 'It stores nothing to PM.'
      : `Each bar runs from a line's first store until it is ${arrival}.`,
    'Dotted lines mark where fences end.',
    ...(addresses.length > MOST_LINES ? [`The first ${MOST_LINES} of ${addresses.length} lines.`] : []),
  ].join(' ');
  const spec = chart(call, addresses.slice(0, MOST_LINES), arrival);
  return [
    heading,
    { type: 'text', text: describe(call, run, subject) },
    ...(call.shownNs > 0 ? [{ type: 'figure', title: 'Event by event', caption, spec } as const] : []),
    ...tables(call, arrival).filter(({ rows }) => rows.length > 0),
  ];
}
