import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decompress } from 'zstd-napi';
import { InputError } from '../../src/support/errors.js';
import { Random } from '../../src/support/random.js';
import { BodyEncoder } from '../../src/trace/arrow/compression.js';
import { openOwnTrace } from '../../src/trace/arrow/reader.js';
import { writeTrace } from '../../src/trace/arrow/writer.js';
import { EventBatch } from '../../src/trace/batch.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { KIND_NAMES } from '../../src/trace/kind-names.js';
import { producedTrace, traceInfo } from '../../src/trace/trace.js';
import { allEvents, scratch } from '../support/harness.js';

const path = scratch();
const codec = { decode: (data) => new Uint8Array(decompress(data)) };
flechette.setCompressionCodec(flechette.CompressionType.ZSTD, codec);
arrow.compressionRegistry.set(arrow.CompressionType.ZSTD, codec);
const word = fc.bigInt(0n, 2n ** 64n - 1n);
const anyEvent = fc.record({
  kind: fc.constantFrom(...KIND_NAMES),
  thread: fc.nat(2 ** 32 - 1),
  addr: word,
  size: fc.maxSafeNat(),
  value: fc.oneof(word, fc.uint8Array({ minLength: 9, maxLength: 80 })),
  site: fc.string({ unit: 'grapheme' }),
  label: fc.string(),
  gap: fc.nat(2 ** 32 - 1),
  dep: fc.nat(255),
  flags: fc.nat(31),
});
const sample = Array.from({ length: 10_000 }, (_, i) => ({
  kind: i % 3 ? 'store' : 'clwb',
  addr: 0xffff_8000_0000_0000n + BigInt(i * 8),
  value: i,
  site: `put (kv.c:${i % 7})`,
}));

test('every column survives a round trip', () =>
  fc.assert(
    fc.asyncProperty(fc.array(anyEvent, { maxLength: 40 }), async (events) => {
      await writeTrace(traceFromEvents(events), path('round.arrow'));
      expect(await allEvents(openOwnTrace(path('round.arrow')))).toEqual(events.map((event) => ({ ...event })));
    }),
    { seed: 1, numRuns: 40 },
  ));

test('a compact trace has no raw buffer, even where nothing can be saved', () => {
  const random = new Random(1);
  const noise = new Uint8Array(Uint32Array.from({ length: 1000 }, () => random.uint32()).buffer);
  const encoder = new BodyEncoder(true);
  for (let batch = 0; batch < 3; batch++) {
    const { body, spans } = encoder.encode([noise, noise.subarray(0, 3)], 2 ** 21);
    expect(spans.map(({ offset }) => Buffer.from(body).readBigInt64LE(offset))).toEqual([4000n, 3n]);
  }
});

test('other Arrow libraries read the file', async () => {
  await writeTrace(traceFromEvents(sample), path('peer.arrow'));
  const bytes = new Uint8Array(readFileSync(path('peer.arrow')));
  const expected = { kind: 'store', addr: sample[9001].addr, value: 9001n, site: 'put (kv.c:6)' };
  expect(flechette.tableFromIPC(bytes, { useBigInt: true }).at(9001)).toMatchObject(expected);
  const table = arrow.tableFromIPC(bytes);
  expect(table.get(9001).toJSON()).toMatchObject(expected);
  expect(table.schema.metadata.get('pmscope.version')).toBe('1');
});

test.for([
  ['few', 1],
  ['too many to pad', 150_000],
])('a long trace with %s sites reads back, here and elsewhere', async ([, sites]) => {
  const [batches, name] = [36, `long-${sites}.arrow`];
  const random = new Random(1);
  let sum = 0;
  const trace = producedTrace('long', traceInfo('test'), '', function* (self) {
    for (let site = 0; site < sites; site++) self.sites.intern(`f${random.uint32()} (a.c:${site})`);
    const batch = new EventBatch();
    for (let index = 0; index < batches; index++, batch.clear()) {
      while (!batch.full) sum += batch.addr[2 * batch.push(0, 0, random.uint32(), random.below(2 ** 28), 8)];
      yield batch;
    }
  });
  const { events, bytes } = await writeTrace(trace, path(name));
  const content = new Uint8Array(readFileSync(path(name)));
  expect(content.length).toBe(bytes);
  expect(readdirSync(path()).filter((file) => file.startsWith(name))).toEqual([name]);
  let last = 0n;
  for await (const batch of openOwnTrace(path(name)).batches()) {
    for (let row = 0; row < batch.length; row++) sum -= batch.addr[2 * row];
    last = batch.address(batch.length - 1);
  }
  expect(sum).toBe(0);
  expect(flechette.tableFromIPC(content, { useBigInt: true }).at(events - 1).addr).toBe(last);
  // Without its first 8 bytes a file is a stream, whose messages must follow each other.
  for (const form of [content, content.subarray(8)]) expect(arrow.tableFromIPC(form).get(events - 1).addr).toBe(last);
});

test('a damaged or cut file is refused or read unchanged, never misread', async () => {
  const events = sample.slice(0, 200);
  await writeTrace(traceFromEvents(events), path('whole.arrow'));
  const whole = readFileSync(path('whole.arrow'));
  const expected = await allEvents(traceFromEvents(events));
  for (let at = 0; at < whole.length; at += 7) {
    for (const changed of [whole.subarray(0, at), whole.map((byte, i) => (i === at ? byte ^ 0x10 : byte))]) {
      writeFileSync(path('bad.arrow'), changed);
      const read = async () => {
        const trace = openOwnTrace(path('bad.arrow'));
        return trace ? allEvents(trace) : expected;
      };
      const outcome = await read().catch((error) => error);
      if (!(outcome instanceof InputError)) expect(outcome).toEqual(expected);
    }
  }
});

test('a newer format version is refused', async () => {
  await writeTrace(traceFromEvents(sample), path('new.arrow'));
  const text = readFileSync(path('new.arrow'), 'latin1').replaceAll('\x01\0\0\x001\0', '\x01\0\0\x003\0');
  writeFileSync(path('new.arrow'), text, 'latin1');
  expect(() => openOwnTrace(path('new.arrow'))).toThrow(/version 3.*upgrade/);
});

test('a producer that fails leaves the old file and nothing else', async () => {
  writeFileSync(path('kept.arrow'), 'old');
  const failing = producedTrace('failing', traceInfo('test'), '', async function* () {
    yield* traceFromEvents(sample).batches();
    throw new InputError('broken');
  });
  await expect(writeTrace(failing, path('kept.arrow'))).rejects.toThrow('broken');
  expect(readFileSync(path('kept.arrow'), 'utf8')).toBe('old');
  expect(readdirSync(path()).filter((name) => name.startsWith('kept'))).toEqual(['kept.arrow']);
});
