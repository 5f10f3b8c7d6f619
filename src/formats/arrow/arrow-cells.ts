import type { Data } from 'apache-arrow/data';
import { Precision } from 'apache-arrow/enum';
import { DataType } from 'apache-arrow/type';
import { Vector } from 'apache-arrow/vector';
import { BadRecord } from '../bad-record.js';
import { type Cells, COLUMN_NAMES, Column } from '../columns/cells.js';
import { parseCell, wideValue } from '../columns/text-cells.js';
import { WORD, type Word } from '../word.js';

type NumberGetter = (row: number, into: Word) => boolean;

const isText = (type: DataType): boolean =>
  DataType.isUtf8(type) || DataType.isLargeUtf8(type) || DataType.isUtf8View(type);
const isBytes = (type: DataType): boolean =>
  [DataType.isBinary, DataType.isLargeBinary, DataType.isBinaryView, DataType.isFixedSizeBinary].some((is) => is(type));

/** What the column must hold, if its type will not do. */
export function wrongType(column: Column, stored: DataType): string | undefined {
  const type: DataType = DataType.isDictionary(stored) ? stored.dictionary : stored;
  if (DataType.isNull(type) && column !== Column.Kind) return undefined;
  if (column === Column.Data) return isBytes(type) ? undefined : 'bytes';
  if (column === Column.Kind) return isText(type) ? undefined : 'text';
  if (isText(type) || DataType.isInt(type) || DataType.isFloat(type)) return undefined;
  if (column === Column.Label || column === Column.Site) return 'text';
  return DataType.isBool(type) || (column === Column.Value && isBytes(type)) ? undefined : 'integers';
}

/** apache-arrow reads past the end of a short buffer without a word. */
function checkBuffers({ type, length, nullCount, nullBitmap, values, valueOffsets }: Data): void {
  const hasNulls = nullCount > 0 && !DataType.isNull(type);
  let isSound = !hasNulls || 8 * nullBitmap.length >= length;
  if (DataType.isInt(type) || DataType.isFloat(type) || DataType.isDictionary(type))
    isSound &&= values.length >= length;
  for (let row = 0; valueOffsets && isSound && row < length; row++) {
    isSound =
      valueOffsets[row] >= 0 && valueOffsets[row] <= valueOffsets[row + 1] && valueOffsets[row + 1] <= values.length;
  }
  if (!isSound) throw new RangeError('a column does not match its buffers');
}

export function vectorOf(data: Data): Vector {
  checkBuffers(data);
  return new Vector([data]);
}

function anyGetter(data: Data): (row: number) => unknown {
  const vector = vectorOf(data);
  const { dictionary, values } = data;
  if (!dictionary) return (row) => vector.get(row);
  return (row) => {
    if (!data.getValid(row)) return null;
    const index = Number(values[row]);
    if (index < 0 || index >= dictionary.length) throw new RangeError('an index lies outside its dictionary');
    return dictionary.get(index);
  };
}

function numberGetter(column: Column, data: Data, get: (row: number) => unknown): NumberGetter {
  const { type, values } = data;
  // A signed 64-bit column is the only way for some libraries to hold a high address.
  const isAddress = column === Column.Addr;
  if (DataType.isInt(type) && type.bitWidth === 64) {
    const words = new Uint32Array(values.buffer, values.byteOffset, 2 * data.length);
    const canBeNegative = type.isSigned && !isAddress;
    return (row, into) => {
      into.low = words[2 * row];
      into.high = words[2 * row + 1];
      into.isNegative = canBeNegative && into.high >= WORD / 2;
      return data.getValid(row);
    };
  }
  if (DataType.isInt(type)) return (row, into) => into.setNumber(values[row]) && data.getValid(row);
  // pandas turns an integer column with gaps into floats, which are exact only so far.
  const plain: DataType = DataType.isDictionary(type) ? type.dictionary : type;
  const bits = DataType.isFloat(plain)
    ? { [Precision.HALF]: 11, [Precision.SINGLE]: 24, [Precision.DOUBLE]: 53 }[plain.precision]
    : 53;
  return (row, into) => {
    const cell = get(row);
    if (typeof cell === 'string') return parseCell(cell.trim(), column, 10, into);
    if (typeof cell === 'bigint') into.setBigInt(isAddress ? BigInt.asUintN(64, cell) : cell);
    else if (cell === null || cell instanceof Uint8Array || Number.isNaN(cell)) return false;
    else if (Number.isInteger(Number(cell)) && Math.abs(Number(cell)) < 2 ** bits) into.setNumber(Number(cell));
    else
      throw new BadRecord(
        `${COLUMN_NAMES[column]} is the float ${cell}, which is no exact integer; use an integer type`,
      );
    return true;
  };
}

/** The rows of one Arrow batch. Each column's way of being read is chosen once. */
export class ArrowCells implements Cells {
  row = 0;
  private getters: (((row: number) => unknown) | undefined)[] = [];
  private numbers: (NumberGetter | undefined)[] = [];
  private valueMayBeBytes = false;

  /** By `Column`. */
  load(columns: (Data | undefined)[]): void {
    const getters = columns.map((data) => data && anyGetter(data));
    this.getters = getters;
    this.numbers = columns.map(
      (data, column) => data && getters[column] && numberGetter(column, data, getters[column]),
    );
    this.valueMayBeBytes = !DataType.isInt(columns[Column.Value]?.type);
  }

  text(column: Column): string {
    const cell = this.getters[column]?.(this.row) ?? '';
    return Number.isNaN(cell) ? '' : String(cell);
  }

  number(column: Column, into: Word): boolean {
    return this.numbers[column]?.(this.row, into) ?? false;
  }

  bytes(): Uint8Array | undefined {
    const data = this.getters[Column.Data]?.(this.row);
    if (data instanceof Uint8Array && data.length > 0) return data;
    const value = this.valueMayBeBytes ? this.getters[Column.Value]?.(this.row) : undefined;
    if (value instanceof Uint8Array) return value.length > 0 ? value : undefined;
    return typeof value === 'string' ? wideValue(value) : undefined;
  }
}
