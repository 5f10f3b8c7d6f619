import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { record } from '../../src/record/record.js';
import { buildReport } from '../../src/report/build.js';
import { report } from '../../src/report/report.js';
import { SourceLinks } from '../../src/report/source-links.js';
import { reportPage } from '../../src/report/view/page.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { sourceDigest } from '../../src/trace/source-files.js';
import { needsRecorder } from '../record/helpers.js';
import { pmscope, scratch } from '../support/harness.js';
import { cardOf, choose, drawn, MARKUP, useBrowser } from './browser.js';
import { program } from './program.js';

const path = scratch();
const quick = { db: path('runs.db'), machines: ['optane-100'], fixes: 0 };
const numbered = (count, word = 'line') => Array.from({ length: count }, (_, at) => `${word} ${at + 1}\n`).join('');

function put(name, text) {
  mkdirSync(dirname(path(name)), { recursive: true });
  writeFileSync(path(name), text);
}

/** A trace that stores and flushes at each place. */
function naming(places, info = {}) {
  const events = places.flatMap((place, at) =>
    ['store', 'clflush'].map((kind) => ({ kind, addr: 64 * at, site: `f (${place}) [app]` })),
  );
  return traceFromEvents(events, info);
}

const embedded = (trace, ...sources) =>
  buildReport({ ...quick, traces: [trace], sources: sources.map((s) => path(s)) });
const filesOf = (data) => data.traces[0].sources.files;
const listingOf = (data, selection) => reportPage(data, selection).blocks.find(({ type }) => type === 'listing');

put('app/tree.c', numbered(60).replace('line 20', `\t${MARKUP}\u202e`));
put('app/app.c', numbered(100));

test('each line has its own flushes, fences, stalls and findings, or also those of what it calls', async () => {
  const data = await embedded(program({ bug: true }), 'app');
  const counts = (listing) =>
    Object.fromEntries(
      listing.lines
        .filter(({ figures }) => figures?.[0])
        .map(({ number, figures }) => [number, [figures[0].text, figures[1]?.text]]),
    );
  const tree = listingOf(data);
  expect(counts(tree)).toEqual({ 10: ['80', '80'], 20: ['80', '80'], 30: ['80', undefined] });
  expect([30, 50].map((line) => tree.lines[line - 1].notes[0].label)).toEqual(['redundant-flush', 'not-flushed']);
  expect(counts(listingOf(data, { file: 'app.c' }))).toEqual({});
  expect(counts(listingOf(data, { file: 'app.c', figures: 'with what each line calls' }))).toEqual({
    90: ['240', '160'],
  });
  const [{ sites, runs }] = data.traces;
  const stalled = runs[0].siteNs[sites.findIndex(({ site }) => site === 'find (tree.c:40)')];
  expect(filesOf(data)[0].lines.find(({ line }) => line === 40).own.ns).toEqual([stalled]);

  const stored = await buildReport({ db: quick.db, runs: [runs[0].id], sources: [path('app')] });
  expect(counts(listingOf(stored))).toEqual(counts(tree));
});

test('no source is embedded unasked, nor any file but named source inside what was asked for', async () => {
  const secrets = ['outside.c', 'asked/id_rsa', 'asked/settings.json', 'asked/.git/hook.c', 'asked/unnamed.c'];
  for (const name of secrets) put(name, 'SECRET\n');
  put('asked/fine.c', 'FINE\n');
  symlinkSync(path('outside.c'), path('asked/link.c'));
  symlinkSync(path('asked/id_rsa'), path('asked/key.c'));
  execFileSync('mkfifo', [path('asked/pipe.c')]);
  const names = [
    '../outside.c',
    path('outside.c'),
    'id_rsa',
    'settings.json',
    '.git/hook.c',
    'link.c',
    'key.c',
    'pipe.c',
  ];
  const places = [...names, 'fine.c'].map((name) => `${name}:1`);
  const hostile = () => naming(places, { provenance: { cwd: path('asked') } });
  expect(JSON.stringify(await embedded(hostile()))).not.toMatch(/FINE|SECRET/);
  const data = await embedded(hostile(), 'asked');
  expect(data.sourceTexts).toEqual(['FINE']);
  expect(data.traces[0].sources.leftOut.map(({ count }) => count)).toEqual([7, 1]);
  // A file that the user names is theirs to share, whatever it is called.
  expect(filesOf(await embedded(hostile(), 'asked/id_rsa')).map(({ name }) => name)).toContain('id_rsa');
  await expect(embedded(hostile(), 'nowhere')).rejects.toThrow(/cannot read .*nowhere: no such file/);
});

test('a moved tree is found by the ends of its paths, and files of one name are kept apart', async () => {
  put('moved/a/util.c', numbered(9, 'a'));
  put('moved/util.c', numbered(9, 'top'));
  const places = ['/build/x/a/util.c:2', '/build/x/b/util.c:3', '/build/x/util.c:4'];
  const sources = { '/build/x/b/util.c': 'another', '/build/x/util.c': sourceDigest(numbered(9, 'top')) };
  const data = await embedded(naming(places, { sources }), 'moved');
  expect(Object.fromEntries(filesOf(data).map(({ name, foundAt, state }) => [name, `${foundAt} ${state}`]))).toEqual({
    '/build/x/a/util.c': 'moved/a/util.c unknown',
    '/build/x/util.c': 'moved/util.c same',
  });
  expect(filesOf(await embedded(naming(['util.c:10']), 'moved'))[0].state).toBe('changed');
});

test('a long file is cut to excerpts, and files beyond the room of the page are named', async () => {
  put('long/big.c', numbered(200_000));
  const { lines } = listingOf(await embedded(naming(['big.c:2', 'big.c:150000', 'big.c:150003']), 'long'));
  expect(lines.length).toBe(6 + 12);
  expect(lines.filter(({ number, text }) => text !== `line ${number}`)).toEqual([]);
  const names = ['w.c', 'x.c', 'y.c', 'z.c'];
  for (const name of names) put(`long/${name}`, numbered(4000, name.repeat(125)));
  const data = await embedded(naming(names.map((name) => `${name}:1`)), 'long');
  expect(JSON.stringify(data.sourceTexts).length).toBeLessThan(5e6);
  expect(data.traces[0].sources.leftOut).toMatchObject([{ reason: expect.stringContaining('5 MB'), count: 1 }]);
});

test('a site links to its own file and line, and to no other', () => {
  const places = [
    { file: 'a/util.c', line: 7, function: 'get' },
    { file: 'b/util.c', line: 7, function: 'put' },
    { file: 'my tree.c', line: 7, function: 'walk' },
  ];
  const fileOf = (text) => new SourceLinks(places).first(text)?.file;
  const linked = ['put (util.c:7)', 'f (a/util.c:7) [app]', 'walk (my tree.c:7)', 'my tree.c:7'];
  expect(linked.map(fileOf)).toEqual(['b/util.c', 'a/util.c', 'my tree.c', 'my tree.c']);
  expect(['f (util.c:7)', 'get (futil.c:7)', 'get (util.c:70)', 'walk (lib/my tree.c:7)'].filter(fileOf)).toEqual([]);
});

describe('a recording', () => {
  needsRecorder();

  test('knows its source on other line ends, and an edit is marked', async () => {
    const text = '#include <stdlib.h>\nint main(void) {\n  *(volatile long *)malloc(8) = 1;\n}\n';
    put('real/main.c', text);
    execFileSync('cc', ['-g', 'main.c', '-o', 'app'], { cwd: path('real') });
    await record({ command: ['./app'], cwd: path('real'), output: path('real.arrow'), pmHeap: true });
    const trace = await openTrace(path('real.arrow'));
    expect(Object.keys(trace.info.sources)).toEqual(['main.c']);
    put('real/main.c', `\ufeff${text.replaceAll('\n', '\r\n')}`);
    expect(filesOf(await embedded(trace, 'real'))[0].state).toBe('same');

    put('real/main.c', `// edited\n${text}`);
    const args = ['report', 'real.arrow', '--source', 'real', '-m', 'optane-100', '--fixes', '0', '--db', quick.db];
    const { stdout, stderr } = pmscope(args, { cwd: path() });
    expect(stderr).toBe('warning: main.c has changed since real.arrow was recorded\n');
    expect(stdout).toContain('It holds 1 source file: main.c');
    expect(readFileSync(path('report.html'), 'utf8')).toContain('"state":"changed"');
  });
});

describe('on the page', () => {
  const open = useBrowser();

  test('a click on a site leads to its line, Back returns, and source stays text', async () => {
    await report({ ...quick, traces: [program({ bug: true })], sources: [path('app')], output: path('source.html') });
    const page = await open(path('source.html'), { viewport: { width: 380, height: 700 } });
    const marked = page.locator('.listing [aria-current]');
    const isInView = () =>
      marked.evaluate((row) => {
        const { x, y, height } = row.getBoundingClientRect();
        return row.contains(document.elementFromPoint(x + 5, y + height / 2));
      });
    await page.locator('li.bad code a').first().click();
    expect([await marked.locator('.code').textContent(), await isInView()]).toEqual(['line 50', true]);
    await page.goBack();
    await expect.poll(() => marked.count()).toBe(0);

    await cardOf(page, 'Sites').getByText('tree.c:20').click();
    expect([await marked.locator('.code').textContent(), await isInView()]).toEqual([`\t${MARKUP}\\x202e`, true]);
    expect(await page.locator('img, b').count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBe(0);

    await choose(page, 'file', 'app.c');
    await cardOf(page, 'Top sites by flushes').locator('.mark-rect.role-mark path').last().click();
    await drawn(page);
    expect(await marked.locator('.code').textContent()).toBe('line 30');
  });
});
