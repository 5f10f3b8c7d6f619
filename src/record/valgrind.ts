import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync, readdirSync, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { InputError } from '../support/errors.js';
import { packagePath } from '../support/package.js';
import { compileC } from './compile.js';

export const TOOL_FILE = 'pmscope-amd64-linux';
export const PRELOAD_FILE = 'vgpreload_core-amd64-linux.so';

const COMPILE_FLAGS = [
  ...['-O2', '-fno-stack-protector', '-fno-builtin', '-fno-strict-aliasing', '-fno-pie', '-U_FORTIFY_SOURCE'],
  ...['-DVGA_amd64=1', '-DVGO_linux=1', '-DVGP_amd64_linux=1', '-DVGPV_amd64_linux_vanilla=1'],
];
const LINK_FLAGS = ['-static', '-no-pie', '-nodefaultlibs', '-nostartfiles', '-u', '_start', '-Wl,--build-id=none'];

export interface Recorder {
  launcher: string;
  tool: string;
  preload: string;
  version: string;
}

export function findExecutable(name: string, path: string | undefined, cwd = '.'): string | undefined {
  const folders = name.includes('/') ? [''] : (path ?? '/usr/bin:/bin').split(delimiter);
  return folders
    .map((folder) => resolve(cwd, folder, name))
    .find((file) => {
      try {
        accessSync(file, constants.X_OK);
        return statSync(file).isFile();
      } catch {
        return false;
      }
    });
}

function askPkgConfig(question: string): string {
  const { error, status, stdout } = spawnSync('pkg-config', [question, 'valgrind'], { encoding: 'utf8' });
  if (error) throw new InputError('building the recorder needs pkg-config: install the package pkg-config');
  if (status === 0) return stdout.trim();
  throw new InputError(
    "building the recorder needs Valgrind's headers: install the package valgrind (on Fedora, valgrind-tools-devel)",
  );
}

/** Finds Valgrind, and compiles the tool for it unless the cache has it. */
export async function prepareRecorder(): Promise<Recorder> {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new InputError('recording needs Linux on x86-64; the other commands work on traces recorded there');
  }
  // Debian's `valgrind` is a script that changes the program's environment before it runs valgrind.bin.
  const found = findExecutable('valgrind', process.env.PATH);
  if (!found) throw new InputError('recording needs Valgrind: install the package valgrind');
  const launcher = existsSync(`${found}.bin`) ? `${found}.bin` : found;
  const [prefix, libraries] = [askPkgConfig('--variable=prefix'), askPkgConfig('--variable=libdir')];
  const preload = [join(prefix, 'libexec'), libraries, join(prefix, 'lib')]
    .map((folder) => join(folder, 'valgrind', PRELOAD_FILE))
    .find((file) => existsSync(file));
  if (!preload)
    throw new InputError(`Valgrind's ${PRELOAD_FILE} is not under ${prefix}: reinstall the package valgrind`);
  const version = askPkgConfig('--modversion');
  const folder = packagePath('src/record/tool');
  const files = (extension: string): string[] =>
    readdirSync(folder)
      .filter((name) => name.endsWith(extension))
      .map((name) => join(folder, name));
  const tool = await compileC({
    name: TOOL_FILE,
    sources: files('.c'),
    dependencies: [...files('.h'), preload],
    flags: [...COMPILE_FLAGS, `-DBUILT_FOR="${version}"`, ...askPkgConfig('--cflags').split(/\s+/)],
    libraries: [
      ...LINK_FLAGS,
      `-Wl,-Ttext-segment=${askPkgConfig('--variable=valt_load_address')}`,
      ...askPkgConfig('--libs').split(/\s+/),
    ],
  });
  return { launcher, tool, preload, version };
}
