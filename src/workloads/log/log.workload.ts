import { defineWorkload, ensure, mix, param, pattern, type Region, sameBytes } from '../kit/index.js';
import { ClassicLog } from './classic.js';
import { HeaderLog } from './header.js';
import { Log, type LogOptions } from './log.js';
import { PopLog } from './poplog.js';
import { RawLog } from './rawl.js';

const ALGORITHMS = {
  classic: (region, options) => new ClassicLog(region, options),
  header: (region, options) => new HeaderLog(region, options, 1),
  'header-dancing': (region, options) => new HeaderLog(region, options, 64),
  rawl: (region, options) => new RawLog(region, options),
  poplog: (region, options) => new PopLog(region, options),
} satisfies Record<string, (region: Region, options: LogOptions) => Log>;

export const LOG_ALGORITHMS = Object.keys(ALGORITHMS) as (keyof typeof ALGORITHMS)[];

/** The call, and the sums for its addresses. */
const APPEND_INSTRUCTIONS = 20;

export default defineWorkload({
  name: 'log',
  description: 'Appends to a write-ahead log (van Renen et al., 3.3)',
  chains: true,
  params: {
    algorithm: param.choice('classic', 'How an entry is known to be whole', LOG_ALGORITHMS),
    entry: param.bytes(64, 'The payload of an entry', { min: 1, max: 2 ** 20 }),
    pad: param.flag(true, 'Start each entry, and a footer, on a new line'),
    ops: param.whole(1000, 'Appends'),
  },

  setup({ params: { algorithm, entry, pad, ops }, pm }): Log {
    return ALGORITHMS[algorithm](pm('log', Log.bytesFor(ops, entry)), { pad, mostBytes: entry });
  },

  *run(t, log, { ops, entry, seed }) {
    for (let op = 0; op < ops; op++) {
      t.begin('append');
      t.compute(APPEND_INSTRUCTIONS);
      log.append(t, pattern(mix(seed, op), entry));
      t.end();
      yield;
    }
  },

  recover: (t, log) => log.recover(t),

  invariant(_, __, { recovered, begun, finished }, { entry, seed }) {
    const { length } = recovered;
    ensure(length >= finished(), `${finished()} appends had finished, but the log holds ${length}`);
    ensure(length <= begun(), `${begun()} appends had begun, but the log holds ${length}`);
    const torn = recovered.findIndex((payload, op) => !sameBytes(payload, pattern(mix(seed, op), entry)));
    ensure(torn < 0, `entry ${torn + 1} was accepted, but is torn`);
  },
});
