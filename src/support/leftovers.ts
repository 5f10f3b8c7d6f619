import { lstatSync, readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { sha256 } from './sha256.js';

// A killed process cannot clean up. So a temporary name says which process made it, and a later run removes it.

/** Either `NAME.pmscope-HOST-PID-THREAD-N.part`, or `pmscope-HOST-PID-` and the six characters of `mkdtemp`. */
const TEMPORARY = /(?:^|\.)pmscope-([0-9a-f]{8})-(\d+)-(?:\d+-\d+\.part|[A-Za-z0-9]{6})$/;
/** So much of an output's name leaves room for the rest within the 255 bytes of a file name. */
const NAME_KEPT = 48;

const cleared = new Set<string>();
let host: string | undefined;
let drafts = 0;

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Stands for the processes whose ids this one can see. Other hosts and containers may share a folder with it. */
function hostTag(): string {
  host ??= sha256(
    [
      hostname(),
      orNothing(() => readFileSync('/etc/machine-id', 'utf8')),
      orNothing(() => readlinkSync('/proc/self/ns/pid')),
    ].join(),
  ).slice(0, 8);
  return host;
}

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Removes the temporary files that this user's dead processes left in a folder. It is only a courtesy, and never fails. */
function clearLeftovers(folder: string): void {
  if (cleared.has(folder)) return;
  cleared.add(folder);
  for (const name of orNothing(() => readdirSync(folder)) ?? []) {
    const [, tag, pid] = TEMPORARY.exec(name) ?? [];
    if (tag !== hostTag() || !hasEnded(Number(pid))) continue;
    const path = join(folder, name);
    orNothing(() => lstatSync(path).uid === process.getuid?.() && rmSync(path, { recursive: true }));
  }
}

/** A new name beside `path`, under which to write it until it is whole. */
export function draftPath(path: string): string {
  clearLeftovers(dirname(path));
  const name = basename(path);
  const draft = `${name.slice(0, NAME_KEPT)}.pmscope-${hostTag()}-${process.pid}-${threadId}-${drafts++}.part`;
  // `join` would resolve a ".." that follows a link differently from the kernel.
  return `${dirname(path)}/${draft}`;
}

/** What to give `mkdtemp`, for a temporary folder in `parent`. */
export function scratchPrefix(parent: string): string {
  clearLeftovers(parent);
  return join(parent, `pmscope-${hostTag()}-${process.pid}-`);
}
