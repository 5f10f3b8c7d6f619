import { complete, defineWorkload, ensure, InputError, LINE, param } from '../kit/index.js';
import { MOST_VALUE, MultiWordCas, valueIn, type WordSwap } from './multi-word-cas.js';

/** Room for descriptors, for each operation and thread that can make it fail. */
const SPARE_ATTEMPTS = 8;

/** What an operation meant to do, for the invariant. */
interface Intent {
  lines: number[];
  attempts: number[];
}

export default defineWorkload({
  name: 'mwcas',
  description: 'Adds one to several words at once, by a lock-free multi-word CAS (Traue, 4.3.2)',
  params: {
    width: param.whole(2, 'Words in an operation', { min: 1, max: 64 }),
    words: param.whole(16, 'Words to choose from', { min: 1, max: 2 ** 20 }),
    threads: param.whole(1, 'Threads', { min: 1, max: 64 }),
    ops: param.whole(1000, 'Operations by each thread'),
  },
  threads: ({ threads }) => threads,

  setup({ params: { width, words, threads, ops }, pm }) {
    if (width > words) throw new InputError(`mwcas: width is ${width}, but there are only ${words} words`);
    if (ops * threads >= MOST_VALUE) throw new InputError(`mwcas: ops times threads must be below ${MOST_VALUE}`);
    const { base } = pm('words', words * LINE);
    const attempts = ops * threads * (1 + SPARE_ATTEMPTS * (threads - 1));
    return {
      lines: Array.from({ length: words }, (_, word) => base + word * LINE),
      cas: new MultiWordCas(pm('descriptors', attempts * MultiWordCas.descriptorBytes(width)), width),
      intents: Array.from({ length: threads }, (): Intent[] => []),
    };
  },

  *run(t, { lines, cas, intents }, { width, ops }) {
    for (let op = 0; op < ops; op++) {
      const chosen = new Set<number>();
      while (chosen.size < width) chosen.add(lines[t.random.below(lines.length)]);
      const attempts: number[] = [];
      intents[t.id].push({ lines: [...chosen], attempts });
      t.begin('mwcas');
      for (;;) {
        const changes: WordSwap[] = [];
        for (const line of chosen) {
          const expected = yield* cas.read(t, line);
          changes.push({ line, expected, value: valueIn(expected) + 1 });
        }
        const serial = cas.describe(t, changes);
        attempts.push(serial);
        if (yield* cas.execute(t, serial)) break;
        t.count('retries');
      }
      t.end();
    }
  },

  // There is no recovery of its own: reading a word finishes whatever had claimed it.
  recover: (t, { lines, cas }) => lines.map((line) => valueIn(complete(cas.read(t, line)))),

  invariant(t, { lines, cas, intents }, { recovered, begun, finished }) {
    const expected = new Map(lines.map((line) => [line, 0]));
    for (const [thread, own] of intents.entries()) {
      for (const [op, intent] of own.slice(0, begun('mwcas', thread)).entries()) {
        const counts = op < finished('mwcas', thread) || intent.attempts.some((serial) => cas.hasSucceeded(t, serial));
        if (counts) for (const line of intent.lines) expected.set(line, (expected.get(line) ?? 0) + 1);
      }
    }
    for (const [word, line] of lines.entries()) {
      ensure(recovered[word] === expected.get(line), `word ${word} is ${recovered[word]}, not ${expected.get(line)}`);
    }
  },
});
