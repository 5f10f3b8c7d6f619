import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { Kind } from '../../trace/kinds.js';
import type { Steps } from '../../workloads/kit/emitter.js';
import { LINE } from '../../workloads/kit/region.js';
import type { LoopThread } from '../loop-thread.js';
import { addresses } from './blocks.js';
import { duration, type Loop } from './loop.js';
import type { Measurement } from './measurement.js';

const LOOP_INSTRUCTIONS = 6;
const WORD = 8;
const INSTRUCTIONS: Record<string, Kind> = {
  load: Kind.Load,
  store: Kind.Store,
  ntstore: Kind.NtStore,
  fetch_add: Kind.Rmw,
  clflush: Kind.Clflush,
  clflushopt: Kind.Clflushopt,
  clwb: Kind.Clwb,
};

function instructionOf(name: string): Kind {
  if (Object.hasOwn(INSTRUCTIONS, name)) return INSTRUCTIONS[name];
  throw new InputError(`unknown instruction "${name}"; ${suggest(name, Object.keys(INSTRUCTIONS))}`);
}

/** Instructions such as `clflushopt then load`, all on one word of a line. The row's fence follows each that persists. */
export function singleLines(row: Measurement, machine: Machine): Loop {
  const kinds = row.op.split(/\s+then\s+/).map(instructionOf);
  const isChase = row.pattern === 'chase';
  const addressOf = addresses({ ...row, pattern: isChase ? 'rand' : row.pattern }, LINE);
  const size = Number(row.extra.instruction_bytes ?? WORD);
  const persists = (kind: Kind): boolean => kind !== Kind.Load && kind !== Kind.Store && kind !== Kind.Rmw;
  const last = kinds[kinds.length - 1];
  return {
    bytes: LINE,
    ...duration(row, machine, LINE, last === Kind.Store || last === Kind.Rmw),
    *iterate(thread: LoopThread, iteration: number): Steps {
      const address = addressOf(thread, iteration);
      thread.compute(LOOP_INSTRUCTIONS);
      for (const kind of kinds) {
        thread.issue(kind, address, size, Number(isChase));
        if (persists(kind)) thread.fence(row.fence);
      }
      yield;
    },
  };
}
