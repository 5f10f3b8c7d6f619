import type { Machine } from '../../machine/schema.js';
import { Replays, upToDate } from '../../replay/replay.js';
import type { Run } from '../../replay/run.js';
import { breathe } from '../../support/cleanup.js';
import { type Edit, Rewriter, type Subject } from './rewriter.js';

/** The replays of one reading are in memory together. */
const READING_BYTES = 256 << 20;
const MOST_PER_READING = 8;

/** A change to the program, and the machine to replay it on if that is another. */
export interface Variant {
  edit: Edit;
  machine?: Machine;
}

export interface EditedRun {
  run: Run;
  signature: number;
  hasEadr: boolean;
  notes: string[];
  /** What its replay took of this host. */
  memoryBytes: number;
}

/** Splits replays into those that share a reading of the trace, given the memory that one of them takes. */
export function inReadings<T>(items: readonly T[], { memoryBytes }: Pick<EditedRun, 'memoryBytes'>): T[][] {
  const size = Math.max(1, Math.min(MOST_PER_READING, Math.floor(READING_BYTES / memoryBytes)));
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/** Replays each variant of a program, reading its trace once. */
export async function replayVariants(subject: Subject, variants: readonly Variant[]): Promise<EditedRun[]> {
  const { trace } = subject;
  const lanes = await Promise.all(
    variants.map(async ({ edit, machine = subject.machine }) => ({
      rewriter: new Rewriter({ ...subject, machine }, edit),
      replays: new Replays(trace, [await upToDate(machine)], { objects: false }),
    })),
  );
  for await (const source of trace.batches({ values: false })) {
    for (const { rewriter, replays } of lanes) for (const batch of rewriter.rewriteBatch(source)) replays.feed(batch);
    await breathe();
  }
  return lanes.map(({ rewriter, replays }): EditedRun => {
    for (const batch of rewriter.finish()) replays.feed(batch);
    const [run] = replays.finish();
    const { signature, durability } = rewriter;
    const hasEadr = durability.policy.cachesAreDurable;
    return { run, signature, hasEadr, notes: durability.notes(), memoryBytes: replays.memoryBytes };
  });
}
