import { ByteBuffer } from 'flatbuffers';

/** Flatbuffers trusts its offsets and lengths, so damaged ones could make it loop or allocate without end. */
class CheckedBytes extends ByteBuffer {
  private reads = 0;

  override readInt32(offset: number): number {
    const capacity = this.capacity();
    if (offset < 0 || offset + 4 > capacity || this.reads++ > 64 * capacity) {
      throw new RangeError('its metadata points outside itself');
    }
    return super.readInt32(offset);
  }
}

/**
 * A flatbuffer table whose fields are asked for by position. apache-arrow's classes for the footer and for a message
 * import every Arrow type, which takes longer than replaying a million events.
 */
export class FlatTable {
  constructor(
    readonly bytes: ByteBuffer,
    readonly position: number,
  ) {}

  static root(content: Uint8Array): FlatTable {
    const bytes = new CheckedBytes(content);
    return new FlatTable(bytes, bytes.__indirect(0));
  }

  table(field: number): FlatTable | undefined {
    const at = this.fieldAt(field);
    return at === undefined ? undefined : new FlatTable(this.bytes, this.bytes.__indirect(at));
  }

  /** A number of this many bytes; 0 if it is left out. */
  integer(field: number, bytes: 1 | 2 | 8): number {
    const at = this.fieldAt(field);
    if (at === undefined) return 0;
    if (bytes === 8) return Number(this.bytes.readInt64(at));
    return bytes === 2 ? this.bytes.readInt16(at) : this.bytes.readUint8(at);
  }

  /** The position of each element of a vector. */
  vector(field: number, elementBytes: number): number[] {
    const at = this.fieldAt(field);
    if (at === undefined) return [];
    const [start, length] = [this.bytes.__vector(at), this.bytes.__vector_len(at)];
    if (length * elementBytes > this.bytes.capacity()) throw new RangeError('a list is longer than its message');
    return Array.from({ length }, (_, index) => start + index * elementBytes);
  }

  private fieldAt(field: number): number | undefined {
    const offset = this.bytes.__offset(this.position, 4 + 2 * field);
    return offset ? this.position + offset : undefined;
  }
}
