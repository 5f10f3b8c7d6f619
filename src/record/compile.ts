import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { onAbort, scratchFolder } from '../support/cleanup.js';
import { InputError, withFile } from '../support/errors.js';

export interface CProgram {
  /** The executable's file name. */
  name: string;
  sources: readonly string[];
  /** Headers and other files whose change needs a new build. */
  dependencies?: readonly string[];
  /** Compiler flags; `-O2 -g` when absent. */
  flags?: readonly string[];
  /** Linker flags, such as `-lpmemobj`. */
  libraries?: readonly string[];
}

/** The Debian package behind a header or library that the compiler cannot find. */
const PACKAGES: [RegExp, string][] = [
  [/^(lib)?pmem(obj|log|blk|2|pool)?\b/, 'libpmem$2-dev'],
  [/^lmdb\b/, 'liblmdb-dev'],
  [/^(valgrind|pub_tool|libvex|coregrind|vex)/, 'valgrind'],
  [/^(stdio|stdlib|string|errno|fcntl|pthread|unistd|signal|crt\w+|c)\b/, 'build-essential'],
];

let fallback: string | undefined;

/** Where compiled programs are kept. Without a home that can be written, they last as long as this process. */
export function cacheFolder(): string {
  const { PMSCOPE_CACHE, XDG_CACHE_HOME } = process.env;
  const folder = resolve(PMSCOPE_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'pmscope'));
  try {
    withFile('write', folder, () => {
      mkdirSync(folder, { recursive: true });
      accessSync(folder, constants.W_OK);
    });
    return folder;
  } catch (error) {
    if (PMSCOPE_CACHE) throw error;
    fallback ??= scratchFolder().path;
    return fallback;
  }
}

function explain(name: string, compiler: string, error: { code?: unknown; stderr?: string }): InputError {
  if (error.code === 'ENOENT') {
    return new InputError(`building ${name} needs a C compiler, and ${compiler} is missing: install build-essential`);
  }
  const output = error.stderr ?? '';
  const [, header, library] =
    /error: '?(\S+?)'?(?:: No such file| file not found)|cannot find (?:-l)?([\w.-]+)/.exec(output) ?? [];
  for (const [pattern, debianPackage] of PACKAGES) {
    const match = pattern.exec(header ?? library ?? '');
    if (!match) continue;
    const wanted = match[0].replace(pattern, debianPackage);
    return new InputError(`building ${name} needs ${header ?? `lib${library}`}: install the package ${wanted}`);
  }
  const lines = output.trim().split('\n');
  return new InputError(`cannot build ${name}: ${lines.find((line) => /error|undefined/.test(line)) ?? lines[0]}`);
}

/** Compiles a C program into the cache folder, unless the same one is there already, and returns its path. */
export async function compileC(program: CProgram): Promise<string> {
  const { name, sources, dependencies = [], flags = ['-O2', '-g'], libraries = [] } = program;
  const compiler = process.env.CC || 'cc';
  const hash = createHash('sha256').update(JSON.stringify([compiler, sources, flags, libraries]));
  for (const file of [...sources, ...dependencies]) hash.update(withFile('read', file, () => readFileSync(file)));
  const folder = join(cacheFolder(), `${name}-${hash.digest('hex').slice(0, 16)}`);
  const executable = join(folder, name);
  if (existsSync(executable)) return executable;

  // Built under another name and renamed, so that a second pmscope never runs half a file.
  withFile('write', folder, () => mkdirSync(folder, { recursive: true }));
  const draft = scratchFolder(folder);
  const abort = new AbortController();
  const forget = onAbort(() => abort.abort());
  try {
    const [command, ...words] = compiler.trim().split(/\s+/);
    const args = [...words, ...flags, ...sources, '-o', join(draft.path, name), ...libraries];
    const options = { env: { ...process.env, LC_ALL: 'C' }, signal: abort.signal, maxBuffer: 1 << 26 };
    await promisify(execFile)(command, args, options).catch((error) => {
      throw explain(name, compiler, error);
    });
    renameSync(join(draft.path, name), executable);
    return executable;
  } finally {
    forget();
    draft.remove();
  }
}
