import { basename } from 'node:path';
import { totalNs } from '../../replay/causes.js';
import type { RunDetail } from '../../replay/run.js';
import { shownName } from '../../trace/function-names.js';
import { formatFrame, parseSite, type SiteRules, UNKNOWN_SITE, userSite } from '../../trace/sites.js';
import { readable } from '../format.js';
import { countOf } from '../groups.js';
import type { KindTotals, RunDigest, TraceDigest } from '../model.js';

const DEEPEST = 24;
/** The C library's frames above `main`, which say nothing. */
const START_UP = /^(_start|__libc_start_\w+|\(below main\))( |$)/;
const [MOST_SITES, MOST_STACKS] = [500, 400];

interface Account {
  key: string;
  flushes: number;
  fences: number;
  stores: number;
  /** By run. */
  ns: number[];
}

/** By the largest share that an account has of any measure, so that the top of each measure is kept. */
function ranked(accounts: Iterable<Account>, most: number): Account[] {
  const rows = [...accounts].map((account) => ({ account, values: [account.flushes, account.fences, ...account.ns] }));
  const totals: number[] = [];
  for (const { values } of rows) for (const [at, value = 0] of values.entries()) totals[at] = (totals[at] ?? 0) + value;
  const weigh = (values: number[]): number => Math.max(...values.map((value = 0, at) => value / (totals[at] || 1)));
  return rows
    .map(({ account, values }) => ({ account, weight: weigh(values) }))
    .sort((a, b) => b.weight - a.weight || b.account.stores - a.account.stores)
    .slice(0, most)
    .map(({ account }) => account);
}

type RunProfile = Pick<RunDigest, 'siteNs' | 'stackNs' | 'stalledNs'>;

/** Adds up one trace's counts and its runs' stalls, by the user's line and by call path. */
export class Profile {
  private readonly sites = new Map<string, Account>();
  private readonly paths = new Map<string, Account>();
  private readonly byStack = new Map<string, Account[]>();
  private readonly names = new Map<string, string>();
  private readonly stalledNs: number[] = [];

  constructor(private readonly rules?: SiteRules) {}

  private nameOf(frame: string): string {
    if (!this.names.has(frame)) {
      const [parsed = {}] = parseSite(frame);
      const [file, object] = [parsed.file, parsed.object].map((path) => path && basename(path));
      const name = parsed.function ? shownName(parsed.function) : formatFrame({ ...parsed, file, object });
      this.names.set(frame, readable(name, 120) || UNKNOWN_SITE);
    }
    return this.names.get(frame) as string;
  }

  /** Function names, outermost first. The middle of a deep stack is left out. */
  private pathOf(stack: string): string {
    const frames = stack.split('\n').reverse();
    while (frames.length > 1 && START_UP.test(frames[0])) frames.shift();
    if (frames.length > DEEPEST) frames.splice(DEEPEST / 3, frames.length - DEEPEST + 1, '…');
    return frames.map((frame) => this.nameOf(frame)).join('\n');
  }

  private accountsOf(stack: string): Account[] {
    const obtain = (accounts: Map<string, Account>, key: string): Account => {
      if (!accounts.has(key)) accounts.set(key, { key, flushes: 0, fences: 0, stores: 0, ns: [] });
      return accounts.get(key) as Account;
    };
    const accounts = this.byStack.get(stack) ?? [
      obtain(this.sites, userSite(stack, this.rules)),
      obtain(this.paths, this.pathOf(stack)),
    ];
    this.byStack.set(stack, accounts);
    return accounts;
  }

  addCounts(stack: string, totals: Readonly<KindTotals>): void {
    for (const account of this.accountsOf(stack)) {
      for (const family of ['flushes', 'fences', 'stores'] as const) account[family] += countOf(totals, family);
    }
  }

  addRun(stalls: RunDetail['sites']): void {
    const run = this.stalledNs.push(0) - 1;
    for (const { site, stallNs } of stalls) {
      const ns = totalNs({ ...stallNs, lookahead: 0 });
      this.stalledNs[run] += ns;
      for (const account of this.accountsOf(site)) account.ns[run] = (account.ns[run] ?? 0) + ns;
    }
  }

  result(): Pick<TraceDigest, 'siteCount' | 'sites' | 'frames' | 'stacks'> & { runs: RunProfile[] } {
    const [sites, paths] = [ranked(this.sites.values(), MOST_SITES), ranked(this.paths.values(), MOST_STACKS)];
    const frames = new Map<string, number>();
    const intern = (name: string): number => frames.get(name) ?? frames.set(name, frames.size).size - 1;
    const stacks = paths.map(({ key, flushes, fences }) => ({ path: key.split('\n').map(intern), flushes, fences }));
    return {
      siteCount: this.sites.size,
      sites: sites.map(({ key, flushes, fences, stores }) => ({ site: readable(key), flushes, fences, stores })),
      frames: [...frames.keys()],
      stacks,
      runs: this.stalledNs.map((stalledNs, run) => ({
        stalledNs,
        siteNs: sites.map(({ ns }) => ns[run] ?? 0),
        stackNs: paths.map(({ ns }) => ns[run] ?? 0),
      })),
    };
  }
}
