import { userSite } from './sites.js';
import type { Trace } from './trace.js';

/** The user's line, as tables show it, for an index into a trace's sites. */
export function siteLine({ sites, info }: Trace, site: number): string {
  return userSite(sites.get(site), info.siteRules);
}
