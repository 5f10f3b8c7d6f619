import { groupBy } from '../../../support/group-by.js';
import type { Kind } from '../../../trace/kinds.js';
import type { Trace } from '../../../trace/trace.js';
import type { Finding } from '../../check/result.js';
import { scramble } from '../../durability/scramble.js';
import { Rewriter, type Subject } from '../rewriter.js';
import { Bursts } from './bursts.js';
import { FlushDepths } from './flush-depth.js';
import { lostStacks } from './lost.js';
import { bySite, Points, type RepairPoint, type Wish } from './points.js';
import { StoreSurvey } from './store-survey.js';

/** One repair: what goes after the last of some neighbouring lines. */
export interface RepairPlan {
  points: Points;
  group: ReadonlySet<RepairPoint>;
  isLost(site: number): boolean;
  /** The call stacks of the stores that it is to save, and the findings that they are in. */
  stacks: Set<string>;
  findings: Finding[];
  flushKind: Kind;
  syncsOnlyByMsync: boolean;
}

const NO_STACKS = 'some lost stores have no call stack, so no line can be named for their repair';

/** A store that is always flushed lacks a fence after that flush. Any other lacks a flush. */
function wishesOf(
  trace: Trace,
  survey: StoreSurvey,
  findingsAt: (site: number) => Finding[],
): Record<Points['lacks'], Wish[]> {
  const depths = new FlushDepths(trace, survey);
  const [flush, fence]: Wish[][] = [[], []];
  for (const lostSite of survey.storesToPm) {
    const rules = findingsAt(lostSite).map(({ rule }) => rule);
    if (rules.length === 0) continue;
    const unfenced = [...(survey.unfenced.get(lostSite) ?? [])];
    const isFlushed = !survey.unflushed.has(lostSite) && !rules.includes('not-flushed');
    const hasLines = unfenced.length > 0 && !unfenced.includes(0);
    if (isFlushed && hasLines) for (const site of unfenced) fence.push({ site, depth: 0, lostSite });
    else flush.push({ site: lostSite, depth: depths.of(lostSite), lostSite });
  }
  return { flush, fence };
}

/** Lines that always run together, with nothing between them that needs the first durable, share one repair. */
async function groupsOf(subject: Subject, points: Points, isLost: RepairPlan['isLost']): Promise<RepairPoint[][]> {
  const { all } = points;
  if (all.length < 2) return all.map((point) => [point]);
  const histories = new Map(all.map((point) => [point, { runs: 0, hash: 0 }]));
  let number = 0;
  const bursts = new Bursts({
    points,
    isLost,
    onEnd(burst): void {
      number++;
      for (const point of burst.points) {
        const history = histories.get(point);
        if (!history) continue;
        history.runs++;
        history.hash = scramble(history.hash + number);
      }
    },
  });
  await new Rewriter(subject, bursts).drain();
  return [...groupBy(all, (point) => `${point.level.owner} ${JSON.stringify(histories.get(point))}`).values()];
}

/** Works out where to add what, for the findings that a flush or a fence can answer. They keep the findings' order. */
export async function planRepairs(
  subject: Subject,
  findings: readonly Finding[],
): Promise<{ plans: RepairPlan[]; notes: string[] }> {
  const { trace } = subject;
  const lost = lostStacks(findings);
  const notes = lost.delete('') ? [NO_STACKS] : [];
  if (lost.size === 0) return { plans: [], notes };
  const findingsAt = bySite((site) => lost.get(trace.sites.get(site)) ?? []);
  const isLost = (site: number): boolean => findingsAt(site).length > 0;
  const survey = new StoreSurvey(isLost);
  await new Rewriter(subject, survey).drain();

  const wishes = wishesOf(trace, survey, findingsAt);
  const ranks = new Map(findings.map((finding, rank) => [finding, rank]));
  const byRank = (a: Finding, b: Finding): number => Number(ranks.get(a)) - Number(ranks.get(b));
  const { flushKind, syncsOnlyByMsync } = survey;
  const plans: RepairPlan[] = [];
  for (const lacks of ['flush', 'fence'] as const) {
    const points = new Points(trace, lacks, wishes[lacks]);
    for (const group of await groupsOf(subject, points, isLost)) {
      const sites = group.flatMap(({ saves }) => [...saves]);
      plans.push({
        points,
        isLost,
        flushKind,
        syncsOnlyByMsync,
        group: new Set(group),
        stacks: new Set(sites.map((site) => trace.sites.get(site))),
        findings: [...new Set(sites.flatMap(findingsAt))].sort(byRank),
      });
    }
  }
  return { plans: plans.sort((a, b) => byRank(a.findings[0], b.findings[0])), notes };
}
