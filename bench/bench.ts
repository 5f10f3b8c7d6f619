import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../src/support/package.js';

export interface Cost {
  /** User and system time of the process and its children. */
  cpuSeconds: number;
  wallSeconds: number;
  peakMegabytes: number;
  stdout: string;
}

/** The least times of several rounds, since noise only ever adds, and the greatest peak memory. */
export interface Timing extends Cost {
  rounds: Cost[];
}

export interface Figure {
  job: string;
  value: number;
  /** The least and the greatest value that a single round gave. */
  spread?: [number, number];
  unit: string;
  target?: { atMost: number } | { atLeast: number };
  /** The measurements behind the figure. */
  basis: string;
}

export interface BenchOptions {
  work: string;
  runs: number;
  dinero?: string;
  vans?: string;
  vansConfig?: string;
}

export const PMSCOPE = [process.execPath, packagePath('dist/cli/main.js')];

/** Settings that slow every start of Node would flatter the ratios against a bare one. */
const { NODE_OPTIONS: _options, NODE_EXTRA_CA_CERTS: _certificates, ...environment } = process.env;

/** Runs commands in a work folder, and measures them with GNU time. */
export class Bench {
  constructor(readonly options: BenchOptions) {
    mkdirSync(options.work, { recursive: true });
  }

  path(name: string): string {
    return join(this.options.work, name);
  }

  /** An input file, made only if the work folder does not have it yet. */
  async input(name: string, make: (path: string) => unknown): Promise<string> {
    if (!existsSync(this.path(name))) await make(this.path(name));
    return this.path(name);
  }

  once(command: string[], variables: Record<string, string> = {}): Cost {
    const report = this.path('time.txt');
    // Every replay pays for a new database, as a first one does.
    for (const suffix of ['', '-wal', '-shm']) rmSync(this.path(`pmscope.db${suffix}`), { force: true });
    const start = performance.now();
    const { status, stdout, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%U %S %M', '-o', report, ...command], {
      cwd: this.options.work,
      env: { ...environment, ...variables },
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
    const wallSeconds = (performance.now() - start) / 1000;
    if (error) throw new Error(`the benchmark needs GNU time (the Debian package "time"): ${error.message}`);
    if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stderr}`);
    const [user, system, kilobytes] = readFileSync(report, 'utf8').split(' ').map(Number);
    return { cpuSeconds: user + system, wallSeconds, peakMegabytes: kilobytes / 1000, stdout };
  }

  pmscopeOnce(...args: string[]): Cost {
    return this.once([...PMSCOPE, ...args]);
  }

  /** Runs each job once in every round, so that a slow spell of the host meets them all. */
  rounds<Name extends string>(jobs: Record<Name, () => Cost>): Record<Name, Timing> {
    const entries = Object.entries<() => Cost>(jobs);
    const rounds = Array.from({ length: this.options.runs }, () => entries.map(([, job]) => job()));
    const timings = entries.map(([name], place) => [name, timingOf(rounds.map((round) => round[place]))]);
    return Object.fromEntries(timings);
  }

  /** Times a job that is compared with no other. */
  best(job: () => Cost): Timing {
    return this.rounds({ job }).job;
  }

  pmscope(...args: string[]): Timing {
    return this.best(() => this.pmscopeOnce(...args));
  }
}

function timingOf(rounds: Cost[]): Timing {
  return {
    cpuSeconds: Math.min(...rounds.map((cost) => cost.cpuSeconds)),
    wallSeconds: Math.min(...rounds.map((cost) => cost.wallSeconds)),
    peakMegabytes: Math.max(...rounds.map((cost) => cost.peakMegabytes)),
    stdout: rounds[0].stdout,
    rounds,
  };
}

/** Two jobs of the same rounds, taken as one that runs them in turn. */
export function together(first: Timing, second: Timing): Timing {
  return timingOf(
    first.rounds.map((cost, round) => {
      const next = second.rounds[round];
      return {
        cpuSeconds: cost.cpuSeconds + next.cpuSeconds,
        wallSeconds: cost.wallSeconds + next.wallSeconds,
        peakMegabytes: Math.max(cost.peakMegabytes, next.peakMegabytes),
        stdout: next.stdout,
      };
    }),
  );
}

export function spreadOf(values: number[]): Figure['spread'] {
  return [Math.min(...values), Math.max(...values)];
}

/** One job's least time over another's, from the same rounds. */
export function timeRatio(
  job: string,
  timing: Timing,
  against: Timing,
  target?: Figure['target'],
  clock: 'cpuSeconds' | 'wallSeconds' = 'cpuSeconds',
): Figure {
  return {
    job,
    value: timing[clock] / against[clock],
    spread: spreadOf(timing.rounds.map((cost, round) => cost[clock] / against.rounds[round][clock])),
    unit: 'times',
    target,
    basis: `${timing[clock].toFixed(2)} s / ${against[clock].toFixed(2)} s`,
  };
}

export function memory(job: string, { peakMegabytes }: Cost): Figure {
  return { job, value: peakMegabytes, unit: 'MB', target: { atMost: 400 }, basis: 'peak resident' };
}
