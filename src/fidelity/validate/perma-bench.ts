import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { Kind } from '../../trace/kinds.js';
import type { Steps } from '../../workloads/kit/emitter.js';
import { LINE } from '../../workloads/kit/region.js';
import type { LoopThread } from '../loop-thread.js';
import { PRIVATE_BASE } from './address-map.js';
import { addresses, blockLoop } from './blocks.js';
import { ACCESSES, duration, type Loop, type LoopAccess, touch } from './loop.js';
import type { Measurement } from './measurement.js';

// The loops of HPI's PerMA-Bench.

const ACCESS_INSTRUCTIONS = 12;
/** A random number, a 64-bit modulo and the dispatch of a chain's step. Estimated, not counted from the binary. */
const CHAIN_READ_INSTRUCTIONS = 115;
const CHAIN_WRITE_INSTRUCTIONS = 15;

/** Each block's address is read from an array in DRAM. */
export function listedBlocks(row: Measurement, machine: Machine): Loop {
  const before = (thread: LoopThread, iteration: number): boolean => {
    thread.issue(Kind.Load, PRIVATE_BASE + thread.id * 2 ** 32 + 8 * iteration, 8);
    return true;
  };
  return blockLoop(row, machine, { overhead: ACCESS_INSTRUCTIONS, flushEvery: row.accessBytes, roams: true, before });
}

/** Every write that persists ends in a fence. */
export function listedNeighbours(row: Measurement, machine: Machine): Loop {
  const persists = row.op !== 'load' && row.op !== 'store';
  return listedBlocks({ ...row, fence: row.fence ?? (persists ? 'sfence' : undefined) }, machine);
}

const WRITES: Record<string, LoopAccess> = {
  cache: ACCESSES['store+clwb'],
  cacheinv: ACCESSES['store+clflushopt'],
  nocache: ACCESSES.ntstore,
  none: ACCESSES.store,
};

interface ChainStep {
  access: LoopAccess;
  bytes: number;
  offset: number;
}

function parseStep(text: string): ChainStep {
  const [, readBytes, bytes, kind, offset = '0'] =
    /^(?:r_([1-9]\d{0,7})|w_([1-9]\d{0,7})_(cache|cacheinv|nocache|none)(?:_(-?\d+))?)$/.exec(text) ?? [];
  if (readBytes) return { access: ACCESSES.load, bytes: Number(readBytes), offset: 0 };
  if (bytes) return { access: WRITES[kind], bytes: Number(bytes), offset: Number(offset) };
  throw new InputError(
    `"${text}" is no step of a chain; write r_BYTES or w_BYTES_KIND[_OFFSET], as in chain=r_64 w_64_cache`,
  );
}

/** Independent chains of dependent reads, and of writes near what was read. */
export function chain(row: Measurement, machine: Machine): Loop {
  const steps = (row.extra.chain ?? '')
    .trim()
    .split(/[\s,]+/)
    .map(parseStep);
  const places = steps.map(({ bytes }) => addresses({ ...row, pattern: 'rand' }, bytes, true));
  const bytes = steps.reduce((sum, step) => sum + step.bytes, 0);
  const plainBytes = steps.reduce((most, step) => Math.max(most, step.access === ACCESSES.store ? step.bytes : 0), 0);
  return {
    bytes,
    ...duration(row, machine, plainBytes || bytes, plainBytes > 0),
    *iterate(thread: LoopThread, iteration: number): Steps {
      let address = 0;
      let loadsSinceAddress = 0;
      for (const [index, { access, bytes: size, offset }] of steps.entries()) {
        const isRead = access.kind === Kind.Load;
        address = (isRead || index === 0 ? places[index](thread, iteration) : address) + offset;
        thread.compute(isRead ? CHAIN_READ_INSTRUCTIONS : CHAIN_WRITE_INSTRUCTIONS);
        yield* touch(thread, access, address, size, size, Math.min(255, loadsSinceAddress));
        if (isRead) loadsSinceAddress = Math.ceil(size / LINE);
        else if (access !== ACCESSES.store) thread.fence('sfence');
      }
    },
  };
}
