import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, withFile } from '../support/errors.js';
import { findExecutable } from './valgrind.js';

const LOADER = '/lib64/ld-linux-x86-64.so.2';
/** What glibc derives from the size of the caches, which Valgrind misreports. */
const COPY_THRESHOLDS = /^(glibc\.cpu\.x86_(?:non_temporal|rep_movsb|rep_stosb)_threshold): (0x[0-9a-f]+)/gm;
const ELF_64_BIT = 2;
const ELF_X86_64 = 62;

/** The program's file. Refuses one that cannot be recorded, in plainer words than Valgrind would. */
export function findProgram(name: string | undefined, path: string | undefined, cwd: string): string {
  if (!name) throw new InputError('name the program to record after --, as in: record -o app.arrow -- ./app');
  if (!withFile('read', cwd, () => statSync(cwd)).isDirectory()) throw new InputError(`${cwd} is not a folder`);
  const file = findExecutable(name, path, cwd);
  if (!file) {
    const here = existsSync(resolve(cwd, name));
    if (name.includes('/'))
      throw new InputError(`cannot run ${name}: ${here ? 'it is not executable' : 'no such file'}`);
    throw new InputError(`cannot run ${name}: it is not on PATH${here ? `; did you mean ./${name}?` : ''}`);
  }
  const header = Buffer.alloc(20);
  const descriptor = withFile('read', name, () => openSync(file, 'r'));
  readSync(descriptor, header);
  closeSync(descriptor);
  if (header.toString('latin1', 0, 4) === '\x7fELF' && (header[4] !== ELF_64_BIT || header[18] !== ELF_X86_64)) {
    throw new InputError(`cannot record ${name}: it is not an x86-64 program`);
  }
  if (statSync(file).mode & 0o6000) throw new InputError(`cannot record ${name}: Valgrind runs no setuid program`);
  return file;
}

/** Variables that make PMDK and glibc choose under Valgrind's CPU what they choose on this one. The user's own win. */
export function hostVariables(env: NodeJS.ProcessEnv): Record<string, string> {
  const isIntel = /^vendor_id\s*: GenuineIntel/m.test(readFileSync('/proc/cpuinfo', 'utf8'));
  const listed = spawnSync(LOADER, ['--list-tunables'], { encoding: 'utf8', env }).stdout ?? '';
  const thresholds = [...listed.matchAll(COPY_THRESHOLDS)].map(([, name, value]) => `${name}=${value}`);
  // A loader too old to list them gets a threshold typical of servers.
  if (thresholds.length === 0) thresholds.push('glibc.cpu.x86_non_temporal_threshold=0x1000000');
  return {
    PMEM_WC_WORKAROUND: env.PMEM_WC_WORKAROUND ?? (isIntel ? '1' : '0'),
    GLIBC_TUNABLES: [...thresholds, env.GLIBC_TUNABLES].filter(Boolean).join(':'),
  };
}
