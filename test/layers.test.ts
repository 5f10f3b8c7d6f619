import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../src/support/package.js';

const LAYERS =
  'support trace formats record workloads machine replay analysis exports results jobs report fidelity studies entries cli'.split(
    ' ',
  );
const root = packagePath('src');
const sources = readdirSync(root, { recursive: true }).filter((file) => file.endsWith('.ts') && file !== 'index.ts');
const importsOf = (file) =>
  [...readFileSync(join(root, file), 'utf8').matchAll(/(?:from |import\(|import )'([^']+)'/g)].map((match) => match[1]);

test('a folder imports only from those above it', () => {
  const rank = (file) => LAYERS.indexOf(file.split('/')[0]);
  expect(sources.filter((file) => rank(file) < 0)).toEqual([]);
  const upwards = sources.flatMap((file) =>
    importsOf(file)
      .filter((target) => target.startsWith('.'))
      .map((target) => relative(root, join(root, dirname(file), target)))
      .filter((target) => rank(target) > rank(file))
      .map((target) => `${file} -> ${target}`),
  );
  expect(upwards).toEqual([]);
});

test('no file imports itself by way of others', () => {
  const targetsOf = (file) =>
    importsOf(file)
      .filter((target) => target.startsWith('.'))
      .map((target) => join(dirname(file), target).replace(/(\.js)?$/, '.ts'))
      .filter((target) => sources.includes(target));
  const [circles, done] = [[], new Set()];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' -> '));
    if (done.has(file)) return;
    done.add(file);
    for (const target of targetsOf(file)) visit(target, [...path, file]);
  };
  for (const file of sources) visit(file, []);
  expect(sources.flatMap(targetsOf).length).toBeGreaterThan(sources.length);
  expect(circles).toEqual([]);
});

test('no two files export a type of the same name', () => {
  const homes = new Map();
  for (const file of sources) {
    const text = readFileSync(join(root, file), 'utf8');
    // The engine is a program of its own, in WebAssembly.
    const program = file.startsWith('replay/engine/') ? 'engine' : 'host';
    for (const [, name] of text.matchAll(/^export (?:abstract |const )?(?:interface|type|class|enum) (\w+)/gm)) {
      homes.set(`${program} ${name}`, [...(homes.get(`${program} ${name}`) ?? []), file]);
    }
  }
  expect(homes.size).toBeGreaterThan(100);
  expect([...homes].filter(([, files]) => files.length > 1)).toEqual([]);
});

test('the dependencies are just the packages that the source imports when it runs', () => {
  const { dependencies } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const used = sources
    .flatMap(importsOf)
    .filter((target) => /^[a-z@]/.test(target) && !/^(node:|pmscope$)/.test(target))
    .map((target) => target.split('/')[0]);
  // The @types packages are there for the library's own declarations, and SARIF has nothing else.
  const packages = Object.keys(dependencies).filter((name) => !name.startsWith('@types/'));
  expect(new Set(used)).toEqual(new Set([...packages, 'sarif']));
});
