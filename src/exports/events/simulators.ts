import { LINE_BYTES } from '../../formats/text/line-format.js';
import { WORD } from '../../formats/word.js';
import type { ExportFormat } from './export-format.js';
import { type MemoryRequest, requestWriter } from './requests.js';

const ZERO_LINE = '00'.repeat(LINE_BYTES);

const letterOf = ({ isWrite }: MemoryRequest): string => (isWrite ? 'W' : 'R');

function lineFormat(
  name: string,
  level: ExportFormat['level'],
  text: (request: MemoryRequest) => string,
): ExportFormat {
  return { name, level, writer: (write) => requestWriter((request) => write(`${text(request)}\n`)) };
}

export const ramulatorMemory = lineFormat(
  'ramulator-mem',
  'memory',
  (request) => `${request.address} ${letterOf(request)}`,
);

export const ramulatorUnfiltered = lineFormat(
  'ramulator-unfiltered',
  'cpu',
  (request) => `${request.gap} ${BigInt(request.address)} ${letterOf(request)}`,
);

export const ramulatorLoadStore = lineFormat(
  'ramulator2-ldst',
  'memory',
  ({ isWrite, address }) => `${isWrite ? 'ST' : 'LD'} ${address}`,
);

export const dramsim3 = lineFormat(
  'dramsim3',
  'memory',
  ({ isWrite, address, cycle }) => `${address} ${isWrite ? 'WRITE' : 'READ'} ${cycle}`,
);

export const vans: ExportFormat = {
  name: 'vans',
  level: 'memory',
  writer(write) {
    // A request's letter waits for the next request, since a read that the next depends on is a C.
    let [letter, thread] = ['', -1];
    const writer = requestWriter((request) => {
      const { batch, row, offset, address } = request;
      const blocks = letter === 'R' && offset === 0 && batch.dep[row] === 1 && batch.thread[row] === thread;
      write(`${letter && ` ${blocks ? 'C' : letter}\n`}${address}`);
      letter = letterOf(request);
      thread = batch.thread[row];
    });
    return {
      ...writer,
      finish(): string[] {
        write(letter && ` ${letter}\n`);
        return [];
      },
    };
  },
};

/** The stored bytes in their place within the line, and zeros around them. */
function lineData({ isWrite, batch, row, offset }: MemoryRequest): string {
  if (!isWrite) return ZERO_LINE;
  const start = offset === 0 ? batch.addr[2 * row] % LINE_BYTES : 0;
  const stored = Buffer.from(batch.bytes(row).subarray(offset, offset + LINE_BYTES - start));
  return ('00'.repeat(start) + stored.toString('hex')).padEnd(ZERO_LINE.length, '0');
}

export const nvmain: ExportFormat = {
  name: 'nvmain',
  level: 'memory',
  writer(write) {
    let lastCycle = 0;
    write('NVMV1\n');
    const writer = requestWriter((request) => {
      const { cycle, address, batch, row } = request;
      write(`${cycle} ${letterOf(request)} ${address} ${lineData(request)} ${ZERO_LINE} ${batch.thread[row]}\n`);
      lastCycle = cycle;
    });
    return {
      ...writer,
      finish: () => [
        'old data, and bytes of a line that a request does not carry, are written as zeros',
        ...(lastCycle >= WORD ? ["the cycles pass 2^32, which NVMain's reader cannot hold"] : []),
      ],
    };
  },
};
