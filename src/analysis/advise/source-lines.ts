import { userSite } from '../../trace/sites.js';
import { StringTable, type Trace } from '../../trace/trace.js';

/** Numbers the user's source lines, since a line is what one changes, whichever call stacks reach it. */
export class SourceLines {
  readonly names = new StringTable();
  private readonly bySite: number[] = [];

  constructor(private readonly trace: Trace) {}

  of(site: number): number {
    const { bySite } = this;
    while (bySite.length <= site) bySite.push(-1);
    if (bySite[site] < 0) bySite[site] = this.names.intern(userSite(this.trace.sites.get(site)));
    return bySite[site];
  }
}
