import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { InputError } from '../support/errors.js';
import { writeWhole } from '../support/output-file.js';
import { packagePath, VERSION } from '../support/package.js';
import { sha256 } from '../support/sha256.js';
import { cacheFolder, compileC } from './compile.js';

export const TOOL_FILE = 'pmscope-amd64-linux';
export const PRELOAD_FILE = 'vgpreload_core-amd64-linux.so';

export const TOOL_FOLDER = packagePath('src/record/tool');

export const COMPILE_FLAGS = [
  ...['-iquote', TOOL_FOLDER],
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

/** What pkg-config says of Valgrind. */
interface Installation {
  version: string;
  prefix: string;
  libdir: string;
  loadAddress: string;
  cflags: string[];
  libs: string[];
}

function askPkgConfig(pkgConfig: string): Installation {
  const ask = (question: string): string => {
    const { status, stdout } = spawnSync(pkgConfig, [question, 'valgrind'], { encoding: 'utf8' });
    if (status === 0) return stdout.trim();
    throw new InputError(
      "building the recorder needs Valgrind's headers: install the package valgrind (on Fedora, valgrind-tools-devel)",
    );
  };
  return {
    version: ask('--modversion'),
    prefix: ask('--variable=prefix'),
    libdir: ask('--variable=libdir'),
    loadAddress: ask('--variable=valt_load_address'),
    cflags: ask('--cflags').split(/\s+/),
    libs: ask('--libs').split(/\s+/),
  };
}

/** Asking takes a tenth of a short recording, so the answers are kept until Valgrind is installed anew. */
async function installationOf(launcher: string): Promise<Installation> {
  const pkgConfig = findExecutable('pkg-config', process.env.PATH);
  if (!pkgConfig) throw new InputError('building the recorder needs pkg-config: install the package pkg-config');
  const { ino, ctimeMs } = statSync(launcher);
  const variables = Object.entries(process.env).filter(([name]) => name.startsWith('PKG_CONFIG'));
  const key = sha256(JSON.stringify([VERSION, pkgConfig, ino, ctimeMs, variables]));
  const path = join(cacheFolder(), `valgrind-${key.slice(0, 16)}.json`);
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    const installation = askPkgConfig(pkgConfig);
    await writeWhole(path, (file) => file.write(JSON.stringify(installation)));
    return installation;
  }
}

export function toolFiles(extension: '.c' | '.h'): string[] {
  const names = readdirSync(TOOL_FOLDER, { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => name.endsWith(extension))
    .sort()
    .map((name) => join(TOOL_FOLDER, name));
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
  const { version, prefix, libdir, loadAddress, cflags, libs } = await installationOf(launcher);
  const preload = [join(prefix, 'libexec'), libdir, join(prefix, 'lib')]
    .map((folder) => join(folder, 'valgrind', PRELOAD_FILE))
    .find((file) => existsSync(file));
  if (!preload)
    throw new InputError(`Valgrind's ${PRELOAD_FILE} is not under ${prefix}: reinstall the package valgrind`);
  const tool = await compileC({
    name: TOOL_FILE,
    sources: toolFiles('.c'),
    dependencies: [...toolFiles('.h'), preload],
    flags: [...COMPILE_FLAGS, `-DBUILT_FOR="${version}"`, ...cflags],
    libraries: [...LINK_FLAGS, `-Wl,-Ttext-segment=${loadAddress}`, ...libs],
  });
  return { launcher, tool, preload, version };
}
