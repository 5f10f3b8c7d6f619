import type { Schema } from 'apache-arrow/schema';
import { breathe } from '../../support/cleanup.js';
import { columnKey } from '../../support/delimited.js';
import { InputError, messageOf } from '../../support/errors.js';
import { ArrowInput } from '../../trace/arrow/input.js';
import { INFO_KEY, VERSION_KEY } from '../../trace/arrow/layout.js';
import type { StoredBatch } from '../../trace/arrow/message.js';
import { checkVersion } from '../../trace/arrow/reader.js';
import { BATCH_ROWS } from '../../trace/batch.js';
import { type Trace, type TraceInfo, traceInfo } from '../../trace/trace.js';
import { COLUMN_NAMES, Column, type Layout, layoutOf } from '../columns/cells.js';
import { applyInfo, INFO_KIND, isFeature, LOST_INFO } from '../columns/info-rows.js';
import { kindNamed, RowReader } from '../columns/row-reader.js';
import { foreignTrace, type Reject } from '../foreign-trace.js';
import type { OpenOptions } from '../options.js';
import type { EventSink } from '../sink.js';
import type { Source } from '../source.js';
import { ArrowCells, vectorOf, wrongType } from './arrow-cells.js';
import { decodeSchema, loadColumns, type TableContext } from './typed-columns.js';

function damaged(name: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  return new InputError(`${name} is damaged, or uses a part of Arrow that pmscope cannot read: ${messageOf(error)}`);
}

function checkedLayout({ fields, metadata }: Schema, name: string): Layout {
  checkVersion(metadata.get(VERSION_KEY), name);
  const layout = layoutOf(
    fields.map((field) => columnKey(field.name ?? '')),
    storedInfo(metadata.get(INFO_KEY)).chains,
  );
  if (layout.problem) throw new InputError(`${name} is Arrow, but not a trace: ${layout.problem}`);
  for (const [column, position] of layout.positions.entries()) {
    const wanted = position < 0 ? undefined : wrongType(column, fields[position].type);
    if (wanted) {
      throw new InputError(
        `${name}: the column ${COLUMN_NAMES[column]} must hold ${wanted}, not ${fields[position].type}`,
      );
    }
  }
  return layout;
}

/** Leaves out the counts of events and threads: whoever rewrote the file may have changed its rows. */
function storedInfo(json: string | undefined): TraceInfo {
  const stored = JSON.parse(json ?? '{}');
  const info = { ...traceInfo('arrow'), ...stored };
  const { producer, level, unmapped, unrecorded, provenance, notes, cut } = info;
  const texts = [producer, cut ?? '', ...Object.values(provenance), ...(Array.isArray(notes) ? notes : [undefined])];
  const isSound =
    texts.every((text) => typeof text === 'string') &&
    ['cpu', 'memory'].includes(level) &&
    ['pm', 'dram'].includes(unmapped) &&
    Array.isArray(unrecorded) &&
    unrecorded.every(isFeature);
  if (!isSound) throw new RangeError(`its ${INFO_KEY} metadata is not valid`);
  return traceInfo(producer, {
    level,
    unmapped,
    unrecorded,
    provenance,
    notes,
    ...(cut ? { cut } : {}),
    ...(info.chains === true && { chains: true }),
  });
}

function loadDictionary(batch: StoredBatch, id: number, isDelta: boolean, context: TableContext): void {
  const type = context.schema.dictionaries.get(id);
  if (!type) throw new RangeError('a dictionary belongs to no column');
  const added = vectorOf(loadColumns(batch, [type], context)[0]);
  const known = isDelta ? context.dictionaries.get(id) : undefined;
  context.dictionaries.set(id, (known ? known.concat(added) : added).memoize());
}

async function* readRows(input: ArrowInput, sink: EventSink, reject: Reject): AsyncIterable<void> {
  const context: TableContext = { schema: decodeSchema(input.schema()), dictionaries: new Map() };
  const signature = (schema: Schema): string => schema.fields.join();
  const { positions } = checkedLayout(context.schema, input.name);
  const types = context.schema.fields.map(({ type }) => type);
  const cells = new ArrowCells();
  const events = new RowReader(sink, cells);
  let rowsRead = 0;
  for (const message of input.messages()) {
    if (message.type === 'schema') {
      if (signature(decodeSchema(message)) !== signature(context.schema))
        throw new RangeError('its columns change part way');
    } else if (message.dictionary) {
      loadDictionary(message, message.dictionary.id, message.dictionary.isDelta, context);
    } else {
      const columns = loadColumns(message, types, context);
      cells.load(positions.map((position) => columns[position]));
      for (cells.row = 0; cells.row < message.rows; cells.row++) {
        rowsRead++;
        try {
          const kind = cells.text(Column.Kind);
          if (kind === INFO_KIND) applyInfo(sink.info, cells.text(Column.Label), false);
          else events.read(kindNamed(kind));
        } catch (problem) {
          reject(problem, `row ${rowsRead}`);
        }
        if (rowsRead % BATCH_ROWS === 0) yield await breathe();
      }
      yield;
    }
  }
  if (input.lacksEnd) sink.info.cut ??= 'the Arrow stream has no end marker';
  if (rowsRead === 0) sink.note('the table has no rows');
}

/** Opens an Arrow file or stream that another library wrote. */
export function openForeignArrow(source: Source, options: OpenOptions): Trace {
  const { path, name } = source;
  let info: TraceInfo;
  try {
    const schema = decodeSchema(ArrowInput.during(path, name, (input) => input.schema()));
    const { positions, notes } = checkedLayout(schema, name);
    info = storedInfo(schema.metadata.get(INFO_KEY));
    info.notes.push(...notes);
    if (!schema.metadata.has(INFO_KEY) && positions.slice(0, Column.Chain).every((position) => position >= 0))
      info.notes.push(LOST_INFO);
    if (positions[Column.Thread] < 0) info.threads = 1;
  } catch (error) {
    throw damaged(name, error);
  }
  return foreignTrace(source, options, {
    info,
    async *read(sink, reject): AsyncIterable<void> {
      const input = new ArrowInput(path, name);
      try {
        yield* readRows(input, sink, reject);
      } catch (error) {
        throw damaged(name, error);
      } finally {
        input.close();
      }
    },
  });
}
