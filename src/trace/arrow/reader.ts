import { breathe } from '../../support/cleanup.js';
import { InputError, messageOf } from '../../support/errors.js';
import { EventBatch } from '../batch.js';
import { Kind } from '../kinds.js';
import { type BatchNeeds, StringTable, type Trace } from '../trace.js';
import type { StoredBuffer } from './buffers.js';
import { ArrowInput } from './input.js';
import { bytesOf, DictionaryId, type FixedColumn, FORMAT_VERSION, fixedBuffer, fixedColumns } from './layout.js';
import type { StoredBatch } from './message.js';

/** Refuses a trace whose format version this release does not know. */
export function checkVersion(version: string | undefined, name: string): void {
  if (version === undefined || ['1', String(FORMAT_VERSION)].includes(version)) return;
  throw new InputError(
    `${name} has trace format version ${version}, but this pmscope reads up to version ${FORMAT_VERSION}; upgrade pmscope`,
  );
}

/** Our columns have no nulls, so their validity buffers are passed over. Only the last has two buffers more. */
function valueBuffers({ buffers }: StoredBatch): StoredBuffer[] {
  return buffers.filter((_, index) => index % 2 === 1 || index === buffers.length - 1);
}

class BatchDecoder {
  private batch = new EventBatch(0);
  private sizeWords = new Uint32Array(0);

  constructor(
    private readonly columns: readonly FixedColumn[],
    private readonly withValues: boolean,
  ) {}

  decode(message: StoredBatch): EventBatch {
    const [rows, buffers] = [message.rows, valueBuffers(message)];
    if (rows > this.batch.capacity) {
      this.batch = new EventBatch(rows);
      this.sizeWords = new Uint32Array(2 * rows);
    }
    const { batch, withValues } = this;
    batch.length = rows;
    for (const [column, name] of this.columns.entries()) {
      const { stored } = buffers[column];
      if (!withValues && name === 'dataOffsets') continue;
      if (!withValues && name === 'value' && !Buffer.from(batch.kind.buffer, 0, rows).includes(Kind.Region)) continue;
      // A constant column is stored as the same few bytes in every batch, and needs decoding once.
      if ((batch.tokens[name] as Buffer | undefined)?.equals(stored)) continue;
      buffers[column].decodeInto(fixedBuffer(batch, name, this.sizeWords));
      batch.tokens[name] = stored.length <= 1024 ? Buffer.from(stored) : undefined;
      if (name === 'size') this.widenSizes();
    }
    if (!withValues) return batch;
    const data = buffers[this.columns.length];
    batch.reserveData(data.length);
    data.decodeInto(bytesOf(batch.data, batch.dataOffsets[rows]));
    return batch;
  }

  private widenSizes(): void {
    const { sizeWords } = this;
    const { size, length } = this.batch;
    for (let row = 0; row < length; row++) size[row] = sizeWords[2 * row] + sizeWords[2 * row + 1] * 2 ** 32;
  }
}

function decodeStrings(message: StoredBatch): StringTable {
  const [rows, [storedOffsets, storedText]] = [message.rows, valueBuffers(message)];
  const offsets = new Uint32Array(rows + 1);
  const text = Buffer.alloc(storedText.length);
  storedOffsets.decodeInto(bytesOf(offsets, offsets.length));
  storedText.decodeInto(text);
  const table = new StringTable();
  for (let row = 1; row < rows; row++) table.append(text.toString('utf8', offsets[row], offsets[row + 1]));
  return table;
}

/**
 * Opens an Arrow file that `writeTrace` wrote. Returns nothing for an Arrow file from any other writer.
 * `name` is what messages call the file.
 */
export function openOwnTrace(path: string, name: string = path): Trace | undefined {
  const guarded = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw error instanceof InputError ? error : new InputError(`${name} is damaged: ${messageOf(error)}`);
    }
  };
  const footer = ArrowInput.during(path, name, (input) => input.footer());
  checkVersion(footer.version, name);
  const { dictionaries, batches, summary } = footer;
  if (!summary) return undefined;
  const { info, digest, checksums } = summary;
  if (checksums.length !== dictionaries.length + batches.length) {
    throw new InputError(`${name} is damaged: its footer does not list every batch`);
  }
  const strings = (id: DictionaryId): StringTable =>
    ArrowInput.during(path, name, (input) => decodeStrings(input.checkedBatch(dictionaries[id], checksums[id])));
  return {
    name,
    info,
    sites: guarded(() => strings(DictionaryId.Site)),
    labels: guarded(() => strings(DictionaryId.Label)),
    hash: async (): Promise<string> => digest,
    async *batches({ values = true }: BatchNeeds = {}): AsyncIterable<EventBatch> {
      const input = new ArrowInput(path, name);
      const decoder = new BatchDecoder(fixedColumns(info), values);
      try {
        for (const [index, block] of batches.entries()) {
          yield guarded(() => decoder.decode(input.checkedBatch(block, checksums[dictionaries.length + index])));
          await breathe();
        }
      } finally {
        input.close();
      }
    },
  };
}
