import { expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { Random } from '../../src/support/random.js';
import { traceFromEvents } from '../../src/trace/events.js';

const [PAGE, PAGES] = [4096, 3000];

test('after thousands of regions have come and gone, each page is in the memory that last mapped it', async () => {
  const random = new Random(3);
  const isPm = Array(PAGES).fill(false);
  const changes = Array.from({ length: 5000 }, (_, round) => {
    const first = random.below(PAGES);
    const pages = Math.min(PAGES - first, 1 + random.below(round % 1500 === 1499 ? 1500 : 3));
    const label = round === 0 ? 'pm' : ['pm', 'pm', 'dram', ''][random.below(4)];
    isPm.fill(label === 'pm', first, first + pages);
    return { kind: label ? 'region' : 'unmap', addr: first * PAGE, size: pages * PAGE, label };
  });
  const loads = isPm.map((_, page) => ({ kind: 'load', addr: page * PAGE }));
  const seen = [];
  const onRequest = (_thread, _isWrite, toPm, address) => {
    seen[Number(address) / PAGE] = toPm;
  };
  const machine = await loadMachine('optane-100', { 'cpu.prefetch.enabled': false });
  await replay(traceFromEvents([...changes, ...loads]), machine, { observer: { onRequest } });
  expect([...seen]).toEqual(isPm);
});
