import type { EventBatch } from '../../trace/batch.js';
import { accessesOf, type EventWriter, forEachLine, TimedBatch } from './export-format.js';

/** One line read or written. The object is reused. */
export interface MemoryRequest {
  isWrite: boolean;
  /** With `0x`. */
  address: string;
  /** Instructions since the last request. */
  gap: number;
  /** Never falls. Without a replay, it counts instructions. */
  cycle: number;
  batch: EventBatch;
  row: number;
  /** Of the address, within the event. */
  offset: number;
}

/** A writer for a format of plain reads and writes, a line at a time. */
export function requestWriter(onRequest: (request: Readonly<MemoryRequest>) => void): EventWriter {
  const request = { gap: 0, cycle: 0 } as MemoryRequest;
  const visit = (digits: string, offset: number): void => {
    const { batch, row, cycle, gap } = request;
    request.address = `0x${digits}`;
    request.offset = offset;
    request.cycle = batch instanceof TimedBatch ? Math.max(cycle, batch.cycle[row]) : cycle + gap + 1;
    onRequest(request);
    request.gap = 0;
  };
  return {
    event(batch, row): boolean {
      const accesses = accessesOf(batch, row);
      request.batch = batch;
      request.row = row;
      request.gap += batch.gap[row];
      for (const isWrite of accesses) {
        request.isWrite = isWrite;
        forEachLine(batch, row, visit);
      }
      return accesses.length > 0;
    },
  };
}
