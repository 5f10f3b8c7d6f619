import fc from 'fast-check';

// The crash rules of docs/checking.md, stated as constraints and solved by trying every subset of every store's parts.

const LINE = 64;
export const BYTES = 3 * LINE;
const lineOf = (address) => Math.floor(address / LINE);
const isFence = ({ kind }) => ['sfence', 'mfence', 'rmw'].includes(kind);

function partsOf(events, { atomicBytes }) {
  const parts = new Map();
  for (const [index, { kind, addr, size, value, thread }] of events.entries()) {
    if (!['store', 'ntstore', 'rmw'].includes(kind)) continue;
    for (let address = addr; address < addr + size; address++) {
      const unit = kind === 'ntstore' || size > atomicBytes ? Math.floor(address / atomicBytes) : 'whole';
      const key = `${index} ${lineOf(address)} ${unit}`;
      if (!parts.has(key))
        parts.set(key, { index, thread, line: lineOf(address), cached: kind !== 'ntstore', bytes: [] });
      parts.get(key).bytes.push([address, value[address - addr]]);
    }
  }
  return [...parts.values()];
}

/** The index of the event after which a part is sure to be durable. */
function durableAt(events, part, { domain }) {
  const next = (after, test) => {
    const found = events.findIndex((event, index) => index > after && test(event));
    return found < 0 ? Infinity : found;
  };
  const fence = (after, thread) => next(after, (event) => isFence(event) && event.thread === thread);
  if (domain === 'eadr' && part.cached) return part.index;
  const arrivals = events.map(({ kind, addr, thread }, index) => {
    if (index <= part.index || lineOf(addr) !== part.line) return Infinity;
    return kind === 'clflush' ? index : ['clwb', 'clflushopt'].includes(kind) ? fence(index, thread) : Infinity;
  });
  const accepted = Math.min(...arrivals, part.cached ? Infinity : fence(part.index, part.thread));
  const synced = next(part.index, ({ kind }) => kind === 'msync');
  if (domain !== 'none') return Math.min(accepted, synced);
  const commits = events.map(({ kind, thread }, index) =>
    kind === 'pcommit' && index > accepted ? fence(index, thread) : Infinity,
  );
  return Math.min(...commits, synced);
}

/** The images of a crash just after an event, as hex. */
export function imagesAfter(events, machine, point) {
  const parts = partsOf(events, machine).filter(({ index }) => index <= point);
  const open = parts.filter((part) => durableAt(events, part, machine) > point);
  const images = new Set();
  for (let subset = 0; subset < 2 ** open.length; subset++) {
    const lost = open.filter((_, bit) => subset & (1 << bit));
    const kept = parts.filter((part) => !lost.includes(part));
    const overtakes = (late, early) =>
      late.cached && early.cached && late.line === early.line && late.index > early.index;
    if (kept.some((late) => lost.some((early) => overtakes(late, early)))) continue;
    const image = Buffer.alloc(BYTES);
    for (const [address, byte] of kept.flatMap(({ bytes }) => bytes)) image[address] = byte;
    images.add(image.toString('hex'));
  }
  return images;
}

export function allImages(events, machine) {
  return new Set([-1, ...events.keys()].flatMap((point) => [...imagesAfter(events, machine, point)]));
}

/** How many bytes have a last store that is not durable at the end. */
export function bytesAtRisk(events, machine) {
  const safe = new Map();
  for (const part of partsOf(events, machine)) {
    for (const [address] of part.bytes) safe.set(address, durableAt(events, part, machine) < Infinity);
  }
  return [...safe.values()].filter((isSafe) => !isSafe).length;
}

const thread = fc.integer({ min: 0, max: 1 });
const addr = fc.constantFrom(0, 4, 8, 56, 60, 64, 72, 128);
const store = fc
  .record({
    kind: fc.constantFrom('store', 'store', 'store', 'ntstore', 'ntstore', 'rmw'),
    thread,
    addr,
    size: fc.constantFrom(4, 8, 8, 16),
    byte: fc.integer({ min: 0, max: 3 }),
  })
  .map(({ byte, ...event }) => ({ ...event, value: new Uint8Array(event.size).fill(byte) }));
const flush = fc.record({ kind: fc.constantFrom('clwb', 'clwb', 'clflushopt', 'clflush'), thread, addr });
const fence = fc.record({ kind: fc.constantFrom('sfence', 'sfence', 'mfence', 'pcommit'), thread });
const msync = fc.record({ kind: fc.constant('msync'), thread, addr, size: fc.constant(1) });
const event = fc.oneof(
  { arbitrary: store, weight: 12 },
  { arbitrary: flush, weight: 8 },
  { arbitrary: fence, weight: 8 },
  { arbitrary: msync, weight: 1 },
);

export const machines = fc.record({
  domain: fc.constantFrom('adr', 'adr', 'eadr', 'none'),
  atomicBytes: fc.constantFrom(8, 8, 16),
});

export function programs(maxLength, mostParts = Infinity) {
  return fc
    .array(event, { maxLength, size: 'max' })
    .filter((events) => partsOf(events, { atomicBytes: 8 }).length <= mostParts);
}

export function withRules(base, { domain, atomicBytes }) {
  return { ...base, persistence: { ...base.persistence, domain, atomicBytes } };
}
