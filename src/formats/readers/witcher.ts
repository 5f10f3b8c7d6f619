import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import type { EventSink } from '../sink.js';
import type { LineFormat } from '../text/line-format.js';
import { parseBytes, parseCount, Word } from '../word.js';
import { commaFields, endsWithEmptyField } from './comma-fields.js';

/** Each record's kind, and how many of address, length and bytes follow its thread. */
const RECORDS = new Map<string, [Kind, number]>([
  ['store', [Kind.Store, 3]],
  ['flush', [Kind.Flush, 1]],
  ['fence', [Kind.Sfence, 0]],
  ['txstart', [Kind.Begin, 0]],
  ['txend', [Kind.End, 0]],
  ['txadd', [Kind.TxAdd, 2]],
  ['txalloc', [Kind.TxAdd, 2]],
]);

/** Witcher's test drivers put TXStart and TXEnd around each request. They are no transaction of the program's. */
const OPERATION = 'operation';

const address = new Word();

function readCall(sink: EventSink, fields: string[]): void {
  const edge = fields[fields.length - 1].toLowerCase();
  // A C++ name may hold commas, so the fields are counted from the end.
  const name = fields.slice(0, -3).join(', ');
  if (!name || (edge !== 'start' && edge !== 'end')) {
    throw expected('Store, Flush, Fence, a TX record, or the start or end of a function', fields.join(','));
  }
  sink[edge === 'start' ? 'begin' : 'end'](sink.threadNamed(fields[fields.length - 3]), name);
}

function readRecord(sink: EventSink, [kind, operands]: [Kind, number], fields: string[]): void {
  const [, threadText = '', addressText = '', sizeText = '', bytesText = ''] = fields;
  const thread = sink.threadNamed(threadText);
  address.parse(operands > 0 ? addressText : '0', 16, 'a hexadecimal address');
  const size = operands > 1 ? parseCount(sizeText, 10, 'a length') : operands;
  const bytes = operands > 2 ? parseBytes(bytesText, size) : undefined;
  const before = sink.events;
  if (kind === Kind.Begin) sink.begin(thread, OPERATION);
  else if (kind === Kind.End) sink.end(thread, OPERATION);
  else sink.add(thread, kind, address, size);
  if (bytes) sink.batch.setBytes(bytes);
  if (sink.events > before) sink.setSite(fields.slice(2 + operands).join(','));
}

export const witcher: LineFormat = {
  name: 'witcher',
  shape: /^(?:store|flush|fence|tx(?:start|end|add|alloc))\s*[,;\t]|[,;\t]\s*(?:start|end)$/i,
  canBeCut: true,
  unrecorded: () => ['loads', 'ntstores', 'atomics', 'flush-kinds', 'initial-contents'],
  reader: (sink) => ({
    read(line): boolean {
      const fields = commaFields(line);
      if (fields.length === 0) return false;
      const record = RECORDS.get(fields[0].toLowerCase());
      // The source field may be empty, but without it a record is too like a row of some other table.
      if (record && fields.length < 3 + record[1] && !endsWithEmptyField(line))
        throw expected('a record that ends with its source line', line.text());
      if (record) readRecord(sink, record, fields);
      else readCall(sink, fields);
      return true;
    },
  }),
};
