import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { packagePath } from '../../src/support/package.js';
import { needsRecorder } from '../check/programs.js';
import { scratch } from '../support/harness.js';

const README = readFileSync(packagePath('README.md'), 'utf8');
const block = (language) => new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 's').exec(README)[1];
const file = scratch();

function run(command, args) {
  const env = { ...process.env, PATH: `${file('node_modules/.bin')}:${process.env.PATH}` };
  const { status, stdout, stderr } = spawnSync(command, args, { cwd: file(), env, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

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

  describe('with Valgrind and PMDK', () => {
    needsRecorder();

    test("runs the README's commands, and its program with strict types", () => {
      run('cc', ['-O1', '-g', packagePath('examples/tutorial/fixed.c'), '-o', 'fixed', '-lpmem']);
      writeFileSync(file('app'), '#!/bin/sh\nexec ./fixed fill "$1" 200\n', { mode: 0o755 });
      expect(run('sh', ['-ec', block('sh')])).toMatch(/optane-200-eadr +insert +200 /);
      expect(readFileSync(file('app.html'), 'utf8')).toContain('insert');

      writeFileSync(file('program.mts'), block('ts'));
      run(packagePath('node_modules/.bin/tsc'), [
        '--strict',
        '--module',
        'nodenext',
        '--target',
        'es2023',
        'program.mts',
      ]);
      expect(run(process.execPath, ['program.mjs'])).toMatch(/^insert [\d.]+ [\d.]+\n$/);
    });
  });
});

test('every link in the README and the docs leads to a file and a heading', () => {
  const pages = [
    'README.md',
    ...readdirSync(packagePath('docs'))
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
