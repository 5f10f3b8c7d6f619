import type { Socket } from 'node:net';
import { join } from 'node:path';
import type { EventBatch } from '../trace/batch.js';
import { HEAP_NAME, regionLabel } from '../trace/regions.js';
import { sourceDigests } from '../trace/source-files.js';
import { producedTrace, type Trace, type TraceInfo } from '../trace/trace.js';
import { explainCut } from './cut.js';
import { diagnose } from './diagnosis.js';
import { valgrindFailure } from './launch.js';
import { Observations } from './observations.js';
import type { RecordOptions } from './options.js';
import { learnSiteRules } from './site-rules.js';
import { type BatchSlot, type Note, NoteType, SLOT_BYTES, SlotReader } from './slots.js';
import { Stacks, shortPath } from './stacks.js';

const GREETING_BYTES = 12;
const SLOT_READ = Buffer.alloc(1);

/** What the processes of one recording share. */
export interface RecordingContext {
  folder: string;
  options: RecordOptions & { cwd: string };
  onProcess(pid: number): void;
  onEvents(events: number): void;
  /** The signal that ended a process, where that can be known. */
  signalOf(pid: number): Promise<string | null>;
}

/** The events of one process, from its start, fork or exec to its end or next exec. They can be read only once. */
export class ProcessTrace {
  readonly trace: Trace;
  readonly seen = new Observations((node) => this.stacks.textOf(node));
  pid = 0;
  private finished = false;
  private readonly stacks: Stacks;
  private readonly filesNamed = new Map<string, number>();

  constructor(
    private readonly socket: Socket,
    private readonly context: RecordingContext,
    info: TraceInfo,
  ) {
    // A process that dies resets its connection, which is just the end of its events.
    socket.on('error', () => {});
    this.trace = producedTrace(context.options.output, info, '', () => this.batches());
    this.stacks = new Stacks(this.trace.sites, context.options.cwd);
  }

  private async *received(): AsyncIterable<Buffer> {
    try {
      yield* this.socket;
    } catch {
      return;
    }
  }

  private open(greeting: Buffer): SlotReader {
    this.pid = greeting.readUInt32LE(0);
    this.context.onProcess(this.pid);
    if (greeting.readUInt32LE(8) !== SLOT_BYTES) throw new Error('the recorder and its driver disagree about slots');
    return new SlotReader(join(this.context.folder, `slots-${this.pid}-${greeting.readUInt32LE(4)}`));
  }

  private async *batches(): AsyncIterable<EventBatch> {
    let reader: SlotReader | undefined;
    try {
      for await (const bytes of this.received()) {
        const fullSlots = bytes.length - (reader ? 0 : GREETING_BYTES);
        reader ??= this.open(bytes);
        for (let done = 0; done < fullSlots; done++) {
          const slot = reader.next() as BatchSlot;
          this.socket.write(SLOT_READ);
          yield this.take(slot);
        }
      }
      for (let slot = reader?.next(); slot; slot = reader?.next()) yield this.take(slot);
    } finally {
      reader?.close();
    }
    await this.conclude();
  }

  private take({ batch, notes, pmAccesses, fences, msyncs }: BatchSlot): EventBatch {
    for (const note of notes) this.apply(note);
    this.seen.pmAccesses += pmAccesses;
    this.seen.fences += fences;
    this.seen.msyncs += msyncs;
    this.stacks.resolve(batch);
    this.context.onEvents(batch.length);
    return batch;
  }

  /** Regions of one name are one file, so a new file at an old path gets a number. */
  private nameFile(path: string): string {
    const nth = (this.filesNamed.get(path) ?? 0) + 1;
    this.filesNamed.set(path, nth);
    return regionLabel('pm', shortPath(path, this.context.options.cwd) + (nth > 1 ? ` (${nth})` : ''));
  }

  private apply(note: Note): void {
    const { type, first, second, text } = note;
    const { seen, stacks } = this;
    switch (type) {
      case NoteType.Label:
        this.trace.labels.append(text);
        break;
      case NoteType.RegionLabel:
        seen.mappedPm = true;
        seen.mappedFile ||= text !== HEAP_NAME;
        this.trace.labels.append(this.nameFile(text));
        break;
      case NoteType.Place:
        seen.usesPmdk ||= /libpmem|: pmem2?_/.test(text);
        stacks.addPlace(first, text);
        break;
      case NoteType.Node:
        stacks.addNode(first, second);
        break;
      case NoteType.Forked:
        this.context.onProcess(first);
        break;
      case NoteType.Exiting:
      case NoteType.Executing:
      case NoteType.Continuing:
        this.finished = type !== NoteType.Continuing;
        break;
    }
    seen.take(note);
  }

  private async conclude(): Promise<void> {
    const { context, pid, seen, stacks } = this;
    const { info, labels } = this.trace;
    if (!this.finished) info.cut = explainCut(seen, await context.signalOf(pid), valgrindFailure(context.folder, pid));
    const [all, persisting, storing] = [stacks.used, seen.persisting, seen.storing].map((nodes) =>
      stacks.placesIn(nodes),
    );
    const rules = learnSiteRules({ all, persisting, storing }, labels.strings);
    if (rules) info.siteRules = rules;
    const sources = sourceDigests(all, context.options.cwd);
    if (Object.keys(sources).length > 0) info.sources = sources;
    // Only where sites need it, since a trace is passed around.
    if (stacks.hasRelativePaths) info.provenance.cwd = context.options.cwd;
    info.notes.push(...diagnose(seen, context.options, info));
  }
}
