import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { InputError } from '../../support/errors.js';
import type { Program } from './programs.js';

function outputOf(command: string, ...args: string[]): string | undefined {
  const { status, stdout } = spawnSync(command, args, { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

export function libraryVersion({ library }: Program): string | undefined {
  return outputOf('pkg-config', '--modversion', library);
}

export function libraryFlags({ library }: Program, which: '--cflags' | '--libs'): string[] {
  return (outputOf('pkg-config', which, library) ?? '').split(/\s+/).filter(Boolean);
}

/** With each folder to search also as a run path, so that a library outside the system's folders is found when it runs. */
export function linkerFlags(program: Program): string[] {
  return libraryFlags(program, '--libs').flatMap((flag) =>
    flag.startsWith('-L') ? [flag, `-Wl,-rpath,${flag.slice(2)}`] : flag,
  );
}

/** Names every missing package at once, before anything slow starts. */
export function requirePackages(programs: readonly Program[]): void {
  const absent = [...new Set(programs)].filter((program) => libraryVersion(program) === undefined);
  const missing = [
    !process.env.CC && outputOf('cc', '--version') === undefined && 'build-essential',
    outputOf('pkg-config', '--version') === undefined && 'pkg-config',
    outputOf('pkg-config', '--exists', 'valgrind') === undefined && 'valgrind',
    ...absent.map(({ debianPackage }) => debianPackage),
  ].filter(Boolean);
  if (missing.length > 0) {
    const packages = [...new Set(missing)].join(' ');
    throw new InputError(`the PMDK benchmarks need packages that are missing; on Debian: apt install ${packages}`);
  }
  const unpackaged = absent.at(0)?.library;
  if (unpackaged) {
    throw new InputError(
      `pkg-config does not find ${unpackaged}; install it from its source, and put the folder of ${unpackaged}.pc in PKG_CONFIG_PATH`,
    );
  }
}

/** Changes when any library that the program loads does. */
export function loadedLibraries(executable: string): string[] {
  return [...(outputOf('ldd', executable) ?? '').matchAll(/=> (\/.*) \(0x/g)].map(([, path]) => {
    const { size, mtimeMs } = statSync(path);
    return `${path} ${size} ${mtimeMs}`;
  });
}
