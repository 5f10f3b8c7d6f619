import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 20;
/** How long a program that was asked to stop may take. */
const GRACE_MS = 5000;

/** When a live process started, which tells it from a later one with its id. */
function startTime(pid: number): string | undefined {
  try {
    const status = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = status.slice(status.lastIndexOf(')') + 2).split(' ');
    // A process whose first thread has exited shows as a zombie while its other threads run.
    return fields[0] === 'Z' && fields[17] === '1' ? undefined : fields[19];
  } catch {
    return undefined;
  }
}

/** The recorded program and every process that it starts. */
export class ProcessTree {
  readonly exit: Promise<{ status: number; signal: NodeJS.Signals | null }>;
  private readonly members = new Map<number, string>();
  private killed = false;

  constructor(readonly root: ChildProcess) {
    if (root.pid) this.add(root.pid);
    this.exit = once(root, 'exit').then(([code, signal]) => ({
      status: code ?? 128 + (constants.signals[signal as NodeJS.Signals] ?? 0),
      signal,
    }));
  }

  add(pid: number): void {
    const started = startTime(pid);
    if (started) this.members.set(pid, started);
    if (this.killed) this.signal('SIGKILL');
  }

  signal(signal: NodeJS.Signals): void {
    this.killed ||= signal === 'SIGKILL';
    for (const pid of this.living()) {
      try {
        process.kill(pid, signal);
      } catch {
        // It has just ended.
      }
    }
  }

  /** Sends the signal that `reason` names, if any, and kills what has not ended in time. */
  stop(reason: unknown): void {
    if (reason !== null) this.signal(String(reason) in constants.signals ? (reason as NodeJS.Signals) : 'SIGTERM');
    setTimeout(() => this.signal('SIGKILL'), GRACE_MS).unref();
  }

  /** Waits until no process is left and `busy` is false. A child may outlive its parent, as a daemon does. */
  async settle(busy: () => boolean): Promise<void> {
    await this.exit;
    // Twice in a row, since the last connection of a process can arrive just after its end.
    for (let quiet = 0; quiet < 2; await sleep(quiet ? 1 : POLL_MS)) {
      quiet = busy() || this.living().length > 0 ? 0 : quiet + 1;
    }
  }

  private living(): number[] {
    for (const [pid, started] of this.members) if (startTime(pid) !== started) this.members.delete(pid);
    return [...this.members.keys()];
  }
}
