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

export interface Figure {
  job: string;
  value: number;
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

  /** The least of each cost over several runs, since noise only ever adds. */
  best(run: () => Cost): Cost {
    const costs = Array.from({ length: this.options.runs }, run);
    const least = (key: Exclude<keyof Cost, 'stdout'>): number => Math.min(...costs.map((cost) => cost[key]));
    return {
      ...costs[0],
      cpuSeconds: least('cpuSeconds'),
      wallSeconds: least('wallSeconds'),
      peakMegabytes: least('peakMegabytes'),
    };
  }

  pmscope(...args: string[]): Cost {
    return this.best(() => this.once([...PMSCOPE, ...args]));
  }
}

export function timeRatio(job: string, seconds: number, againstSeconds: number, target?: Figure['target']): Figure {
  const basis = `${seconds.toFixed(2)} s / ${againstSeconds.toFixed(2)} s`;
  return { job, value: seconds / againstSeconds, unit: 'times', target, basis };
}

export function memory(job: string, { peakMegabytes }: Cost): Figure {
  return { job, value: peakMegabytes, unit: 'MB', target: { atMost: 400 }, basis: 'peak resident' };
}
