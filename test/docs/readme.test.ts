import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { packagePath } from '../../src/support/package.js';
import { needsRecorder } from '../check/programs.js';
import { scratch } from '../support/harness.js';

const README = readFileSync(packagePath('README.md'), 'utf8');
const API = readFileSync(packagePath('docs/api.md'), 'utf8');
const block = (language) => new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 's').exec(README)[1];
const file = scratch();

function run(command, args) {
  const env = { ...process.env, PATH: `${file('node_modules/.bin')}:${process.env.PATH}` };
  const { status, stdout, stderr } = spawnSync(command, args, { cwd: file(), env, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

const compile = (...sources) =>
  run(packagePath('node_modules/.bin/tsc'), ['--strict', '--module', 'nodenext', '--target', 'es2023', ...sources]);

/** Unpacks what `npm pack` would ship. Its dependencies are linked, since installing them takes minutes. */
function install() {
  const packed = execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], {
    cwd: packagePath(),
    encoding: 'utf8',
  });
  const paths = JSON.parse(packed)[0].files.map(({ path }) => path);
  for (const folder of ['pmscope', '.bin', '@types']) mkdirSync(file('node_modules', folder), { recursive: true });
  execFileSync('cp', ['--parents', ...paths, file('node_modules/pmscope')], { cwd: packagePath() });
  const { dependencies, bin } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  for (const name of Object.keys(dependencies))
    symlinkSync(packagePath('node_modules', name), file('node_modules', name));
  symlinkSync(file('node_modules/pmscope', bin.pmscope), file('node_modules/.bin/pmscope'));
  return paths;
}

describe('the package', () => {
  let shipped = [];
  beforeAll(() => {
    shipped = install();
  });

  test('holds no tests, benchmarks or TypeScript source', () => {
    expect(shipped.filter((path) => /^(test|bench|\.c)|^src\/.*\.ts$/.test(path))).toEqual([]);
  });

  test('runs the demo', () => {
    run('pmscope', ['demo']);
    expect(readFileSync(file('reports/demo.html'), 'utf8')).toContain('ledger_transfer');
  });

  test("runs the API page's examples with strict types, and has every released name at its root", () => {
    copyFileSync(packagePath('traces/demo.arrow'), file('app.arrow'));
    const released = readFileSync(packagePath('test/fixtures/root-names.txt'), 'utf8').trim().split('\n');
    const examples = [...API.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);
    const names = [...examples, `export { ${released} } from 'pmscope';`].map((code, index) => {
      writeFileSync(file(`api-${index}.mts`), code);
      return `api-${index}`;
    });
    compile(...names.map((name) => `${name}.mts`));
    writeFileSync(file('api.mjs'), names.map((name) => `await import('./${name}.mjs'); console.log('---');`).join(''));
    expect(run(process.execPath, ['api.mjs']).split('---\n')).toEqual([
      expect.stringMatching(/^ledger_\w+: \d+ fences in \d+ calls.*^cxl: \d+ µs\n[a-z-]+ at /ms),
      expect.stringMatching(/'optane-100\[pm.dimms=6\]', \d+/),
      expect.stringContaining('did you mean "dimms"'),
      "[ 'not-fenced' ]\n",
      expect.stringMatching(/: \d+ ns, measured \d+/),
      '',
      '',
    ]);
  });

  describe('with Valgrind and PMDK', () => {
    needsRecorder();

    test("runs the README's commands, and its program with strict types", () => {
      run('cc', ['-O1', '-g', packagePath('examples/tutorial/fixed.c'), '-o', 'fixed', '-lpmem']);
      writeFileSync(file('app'), '#!/bin/sh\nexec ./fixed fill "$1" 200\n', { mode: 0o755 });
      expect(run('sh', ['-ec', block('sh')])).toMatch(/optane-200-eadr +insert +200 /);
      expect(readFileSync(file('app.html'), 'utf8')).toContain('insert');

      writeFileSync(file('program.mts'), block('ts'));
      compile('program.mts');
      expect(run(process.execPath, ['program.mjs'])).toMatch(/^insert [\d.]+ [\d.]+\n$/);
    });
  });
});

test('the API page lists each name under its own entry point', async () => {
  const moved = Object.keys(await import('../../src/entries/moved.js'));
  const exported = {
    pmscope: Object.keys(await import('../../src/index.js')).filter((name) => !moved.includes(name)),
    'pmscope/kit': Object.keys(await import('../../src/entries/kit.js')).filter((name) => name !== 'InputError'),
    'pmscope/studies': Object.keys(await import('../../src/entries/studies.js')),
  };
  const listed = API.split(/^## /m)
    .slice(1)
    .map((section) => [section.split('\n')[0], [...section.matchAll(/(?<=^\|.*)`(\w+)`/gm)].map(([, name]) => name)]);
  const sorted = (entries) => entries.map(([entry, names]) => [entry, names.toSorted()]);
  expect(sorted(listed)).toEqual(sorted(Object.entries(exported)));
});

test('every link in the README and the docs leads to a file and a heading', () => {
  const pages = [
    'README.md',
    ...readdirSync(packagePath('docs'), { recursive: true })
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...readFileSync(packagePath(page), 'utf8').matchAll(/\]\(([^):# ]*)(?:#([^)]+))?\)/g)]
      .filter(([, target, anchor]) => {
        const path = packagePath(target ? join(dirname(page), target) : page);
        return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
  for (const page of pages.slice(1)) expect(README).toContain(`(${page})`);
});
