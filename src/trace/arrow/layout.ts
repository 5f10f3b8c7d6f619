import type { EventBatch } from '../batch.js';
import type { TraceInfo } from '../trace.js';

export const FORMAT_VERSION = 1;
export const MAGIC = Buffer.from('ARROW1\0\0');
export const TAIL_MAGIC = MAGIC.subarray(0, 6);
export const VERSION_KEY = 'pmscope.version';
export const INFO_KEY = 'pmscope.info';
/** In the footer, which other libraries drop when they rewrite the file, so its presence vouches for the layout. */
export const SUMMARY_KEY = 'pmscope.summary';
export const SUMMARY_CHECKSUM_KEY = 'pmscope.summary.crc32';

export enum DictionaryId {
  Kind = 0,
  Site = 1,
  Label = 2,
}

/** What is known only once the last event is written. */
export interface Summary {
  info: TraceInfo;
  /** SHA-256 of the batches and dictionaries as stored. */
  digest: string;
  /** CRC-32 of each dictionary and each batch, in the footer's order. */
  checksums: number[];
}

export const COLUMN_COUNT = 11;

export function bytesOf(array: Uint8Array | Uint32Array, elements: number): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, elements * array.BYTES_PER_ELEMENT);
}

/**
 * The batch's memory for each Arrow buffer, in the schema's order, without the validity buffers and the last one,
 * `data`. Sizes are doubles in memory, so their 64-bit words are passed apart.
 */
export function fixedBuffers(batch: EventBatch, sizeWords: Uint32Array): Uint8Array[] {
  const rows = batch.length;
  return [
    bytesOf(batch.thread, rows),
    bytesOf(batch.kind, rows),
    bytesOf(batch.addr, 2 * rows),
    bytesOf(sizeWords, 2 * rows),
    bytesOf(batch.value, 2 * rows),
    bytesOf(batch.site, rows),
    bytesOf(batch.gap, rows),
    bytesOf(batch.dep, rows),
    bytesOf(batch.flags, rows),
    bytesOf(batch.label, rows),
    bytesOf(batch.dataOffsets, rows + 1),
  ];
}

/** The batch's column behind each of `fixedBuffers`. */
export const FIXED_COLUMNS = [
  'thread',
  'kind',
  'addr',
  'size',
  'value',
  'site',
  'gap',
  'dep',
  'flags',
  'label',
  'dataOffsets',
] as const;
