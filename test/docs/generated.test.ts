import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { loadMachine } from '../../src/machine/load.js';
import { presetNames } from '../../src/machine/presets.js';
import { settingReference } from '../../src/machine/reference.js';
import { replay } from '../../src/replay/replay.js';
import { formatNumber } from '../../src/support/numbers.js';
import { packagePath } from '../../src/support/package.js';

// These tables of the manual come from the code. `npx vitest run test/docs -u` rewrites them.

const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

async function expectTables(page, tables) {
  const path = packagePath('docs', page);
  const filled = readFileSync(path, 'utf8').replace(
    /(<!-- generated: (\w+) -->\n).*?(<!-- end -->)/gs,
    (_, start, name, end) => `${start}${tables[name]}\n${end}`,
  );
  for (const text of Object.values(tables)) expect(filled).toContain(text);
  await expect(filled).toMatchFileSnapshot(path);
}

test('the machine reference is that of the schema and the presets', async () => {
  const presets = await Promise.all(presetNames().map((name) => loadMachine(name)));
  const settings = settingReference().filter(({ path }) => !path.startsWith('dram.'));
  await expectTables('machines.md', {
    presets: table(
      ['preset', 'what it is', 'how far to trust it'],
      presets.map(({ name, description, validation }) => [`\`${name}\``, description, validation]),
    ),
    settings: table(
      ['setting', 'takes', 'meaning'],
      settings.map(({ path, takes, meaning }) => [`\`${path}\``, takes, meaning]),
    ),
  });
});

const VARIANTS = [
  ...['optane-100', 'optane-200', 'optane-200-eadr', 'optane-300', 'dram', 'nvdimm', 'memory-mode', 'cxl', 'pcm'].map(
    (name) => [name, {}],
  ),
  ...[
    { 'remote.enabled': true },
    { 'flush.as': 'clflush' },
    { 'flush.clwbEvicts': false },
    { 'persistence.domain': 'none', 'persistence.pcommit': 'every-fence' },
    { 'persistence.pageBytes': '2MiB' },
    { 'persistence.atomicBytes': 64 },
    { lineBytes: 128 },
    { 'caches.l1.replacement': 'random' },
    { 'caches.l3.inclusion': 'inclusive' },
    { 'log.size': '64MiB' },
    ...['write-through', 'write-combining', 'uncacheable', 'adaptive'].map((mode) => ({ 'caching.mode': mode })),
    ...['strict', 'buffered-strict', 'epoch', 'buffered-epoch', 'speculative', 'strand'].map((model) => ({
      'persistence.model': model,
    })),
  ].map((settings) => ['optane-100', settings]),
];

test('the model page shows what each mechanism does to the bundled recording', async () => {
  const trace = await openTrace(packagePath('traces/demo.arrow'));
  const rows = [];
  for (const [name, settings] of VARIANTS) {
    const { operations, timeNs, media, wear } = await replay(trace, await loadMachine(name, settings));
    const meanOf = (operation) => operations.find((found) => found.name === operation).meanNs;
    const label =
      Object.entries(settings)
        .map(([path, value]) => `\`${path}=${value}\``)
        .join(', ') || `\`${name}\``;
    const figures = [
      meanOf('ledger_transfer'),
      meanOf('ledger_balance'),
      timeNs / 1000,
      media.writeBytes / 1024,
      wear.mostWrites,
    ];
    rows.push([label, ...figures.map((figure) => formatNumber(Math.round(figure)))]);
  }
  const header = [
    'machine, or setting on `optane-100`',
    'transfer (ns)',
    'balance (ns)',
    'whole run (µs)',
    'media written (KiB)',
    'writes to the hottest block',
  ];
  await expectTables('model.md', { variants: table(header, rows) });
});
