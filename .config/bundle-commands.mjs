// Bundles the commands that are run most, one file each. Loading their modules one by one is half of a short run.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { build } from 'esbuild';

const COMMANDS = ['record', 'count', 'replay', 'check'];
const FOLDER = 'dist/cli/bundled';
/** Large or seldom needed, so they are loaded where they are installed. */
const LEFT_OUT = ['zod', 'yaml', 'papaparse', 'piscina'];
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const IN_PACKAGE = /^(.*node_modules\/((?:@[^/]+\/)?[^/]+))\/(.*)$/;

/** A bundled module finds its data files, workers and native packages from where it came from. */
function originalUrl(path) {
  const [, , name, inner] = IN_PACKAGE.exec(path) ?? [];
  // Only our own dependencies are sure to be found from here.
  if (name && !(name in dependencies)) return 'urlBeside(__filename, "")';
  const [from, to] = name ? [`${name}/package.json`, inner] : ['../main.js', relative('dist/cli', path)];
  return `urlBeside(${JSON.stringify(from)}, ${JSON.stringify(to)})`;
}

const URL_BESIDE = `'use strict';
const urlBeside = (from, to) => new URL(to, require('node:url').pathToFileURL(require.resolve(from))).href;`;

const keepOrigins = {
  name: 'keep-origins',
  setup({ onLoad }) {
    onLoad({ filter: /\.m?js$/ }, ({ path }) => {
      // A user's own module imports the kit from dist/, and must not meet a second copy of its classes.
      if (relative('dist', path) === 'workloads/user-module.js') throw new Error('a bundle cannot load workloads');
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', originalUrl(path)) };
    });
  },
};

async function bundle(command) {
  const { metafile } = await build({
    stdin: {
      contents: `import command from './commands/${command}.js';
        import { dispatch } from './dispatch.js';
        export const run = (args, width) => dispatch([command], args, width);`,
      resolveDir: 'dist/cli',
    },
    outfile: join(FOLDER, `${command}.cjs`),
    bundle: true,
    platform: 'node',
    format: 'cjs',
    external: LEFT_OUT,
    banner: { js: URL_BESIDE },
    plugins: [keepOrigins],
    // apache-arrow says that its modules have no side effects, but some do.
    ignoreAnnotations: true,
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

function noticesOf(folder) {
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return [`== ${name} ${version} (${license})`, ...files.map((file) => readFileSync(join(folder, file), 'utf8'))];
}

mkdirSync(FOLDER, { recursive: true });
const inputs = (await Promise.all(COMMANDS.map(bundle))).flat();
const packages = new Set(inputs.map((path) => IN_PACKAGE.exec(path)?.[1]).filter(Boolean));
writeFileSync(join(FOLDER, 'LICENSES.txt'), [...packages].sort().flatMap(noticesOf).join('\n\n'));
