import { createHash } from 'node:crypto';
import { InputError } from '../support/errors.js';
import type { EventBatch } from '../trace/batch.js';
import { StringTable, type Trace, type TraceInfo } from '../trace/trace.js';
import { BadRecord } from './bad-record.js';
import type { OpenOptions } from './options.js';
import { EventSink, OverLimit } from './sink.js';
import type { Source } from './source.js';

/** Takes what a reader threw for the record at `place`, such as "line 3". Returns if reading may go on. */
export type Reject = (problem: unknown, place: string) => void;

export interface ForeignReader {
  /** What is known before reading. */
  info: TraceInfo;
  /** Adds the events to the sink, and yields whenever its batches may be handed on. */
  read(sink: EventSink, reject: Reject): AsyncIterable<void>;
}

/** A file, or the files of a folder. */
type Content = Pick<Source, 'name' | 'chunks'>;

/** Makes every result name the format that was chosen for the user. */
export function toldFromContent(reader: ForeignReader): ForeignReader {
  const { producer, notes } = reader.info;
  const note = `read as ${producer}, going by its content`;
  return { ...reader, info: { ...reader.info, notes: [note, ...notes] } };
}

async function hashOf(source: Content, reading: string): Promise<string> {
  const hash = createHash('sha256').update(reading);
  for await (const chunk of source.chunks()) hash.update(chunk);
  return hash.digest('hex');
}

/** A trace that is parsed from its file on every pass. */
export function foreignTrace(source: Content, options: OpenOptions, reader: ForeignReader): Trace {
  const { name } = source;
  const [info, sites, labels] = [structuredClone(reader.info), new StringTable(), new StringTable()];
  let hash: Promise<string> | undefined;
  return {
    name,
    info,
    sites,
    labels,
    hash(): Promise<string> {
      hash ??= hashOf(source, JSON.stringify([reader.info.producer, options.columns ?? '', Boolean(options.skipBad)]));
      return hash;
    },
    async *batches(): AsyncIterable<EventBatch> {
      const sink = new EventSink(structuredClone(reader.info), sites, labels);
      let [skipped, firstSkipped] = [0, ''];
      const reject: Reject = (problem, place) => {
        if (!(problem instanceof BadRecord)) throw problem;
        if (problem instanceof OverLimit) throw new InputError(`${name}, ${place}: ${problem.message}`);
        if (!options.skipBad)
          throw new InputError(`${name}, ${place}: ${problem.message} (--skip-bad goes on past it)`);
        if (skipped++ === 0) firstSkipped = `${place}: ${problem.message}`;
      };
      for await (const _ of reader.read(sink, reject)) yield* sink.drain();
      const tallies = [...sink.tallies].map(([what, count]) => `${what}: ${count}`);
      if (skipped > 0) tallies.unshift(`bad records skipped: ${skipped} (the first at ${firstSkipped})`);
      if (sink.events === 0) {
        const learnt = sink.info.notes.filter((note) => !reader.info.notes.includes(note));
        const reasons = [sink.info.cut ?? [], tallies, learnt].flat().join('; ');
        const why = [reasons || `it holds no ${info.producer} record`, ...reader.info.notes].join('; ');
        throw new InputError(`${name} has no events: ${why}`);
      }
      const notes = [...sink.info.notes, ...sink.threadNumbers.notes(), ...tallies];
      Object.assign(info, sink.info, { notes, events: sink.events, threads: sink.threads.size });
      yield* sink.drain(true);
    },
  };
}
