import { plainNumber } from '../../../support/numbers.js';
import { type Claim, judge } from '../../common/claims.js';
import type { CaseName } from '../cases.js';
import { at, gain } from '../curve.js';
import { GHZ } from '../machine.js';
import type { PiscesResults } from '../runs.js';
import { BANDWIDTH, GLOBAL_CLOCK, GRACE_PERIODS } from './causes.js';
import { leads, type Rival, SYSTEM_TITLES } from './throughput.js';

const ROUGH_ABORTS =
  "Aborts are decided when the trace is made, by the scheduler's rough clock, and their number depends on the pause " +
  'before a retry, which the paper does not give.';

const TABLES_MISS =
  'Our tables outgrow the caches, so Pisces reads from PM where DudeTM reads from DRAM. The paper does not give their size.';

function scalesBetter({ curves }: PiscesResults, name: CaseName, winner: Rival, fitted = false): Claim {
  const [pisces, dudetm] = [curves[name].pisces, curves[name].dudetm].map((curve) => gain(curve, 1, 32));
  return judge.shape({
    id: `scaling-${name}`,
    claim: `Which gains more from 1 to 32 threads, ${name}`,
    published: SYSTEM_TITLES[winner],
    predicted: `Pisces ${plainNumber(pisces)}×, DudeTM ${plainNumber(dudetm)}×`,
    holds: winner === 'pisces' ? pisces > dudetm : dudetm > pisces,
    fitted,
    cause: BANDWIDTH,
  });
}

function drops({ curves }: PiscesResults, name: CaseName, system: Rival, cause: string): Claim {
  const times = gain(curves[name][system], 16, 32);
  return judge.shape({
    id: `drop-${name}-${system}`,
    claim: `${SYSTEM_TITLES[system]} from 16 to 32 threads, ${name}`,
    published: 'no faster',
    predicted: `${plainNumber(times)}×`,
    holds: times <= 1,
    cause,
  });
}

function kmeans(results: PiscesResults): Claim[] {
  const aborts = (system: Rival, published: number): Claim =>
    judge.percent({
      id: `kmeans-aborts-${system}`,
      claim: `Attempts that abort in kmeans on 32 threads, ${SYSTEM_TITLES[system]}`,
      published,
      predicted: 100 * at(results.curves.kmeans[system], 32).abortRate,
      cause: ROUGH_ABORTS,
    });
  const cause = "By the paper's own count of log entries, DudeTM's buffers hold the whole test from 8 threads on.";
  return [
    aborts('pisces', 77),
    aborts('dudetm', 84),
    drops(results, 'kmeans', 'pisces', ROUGH_ABORTS),
    drops(results, 'kmeans', 'dudetm', ROUGH_ABORTS),
    leads(results, { id: 'faster-kmeans-few', name: 'kmeans', winner: 'pisces', threads: [1, 4, 8], cause }),
    leads(results, { id: 'faster-kmeans-many', name: 'kmeans', winner: 'dudetm', threads: [16, 32], cause }),
  ];
}

function ssca2(results: PiscesResults): Claim[] {
  const cause = "The study takes DudeTM's buffers to be full throughout, where the paper's absorb a part of the test.";
  return [
    scalesBetter(results, 'ssca2', 'pisces'),
    drops(results, 'ssca2', 'pisces', GLOBAL_CLOCK),
    leads(results, { id: 'faster-ssca2', name: 'ssca2', winner: 'dudetm', threads: [1, 2], cause }),
  ];
}

/** All rest on the length of the hash chains, which is fitted to the latency. */
function vacation(results: PiscesResults): Claim[] {
  const { pisces } = results.curves.vacation;
  const cycles = (id: string, claim: string, published: number, ns: number): Claim =>
    judge.figure({
      id: `vacation-${id}`,
      claim: `Pisces's ${claim}, vacation`,
      published,
      predicted: GHZ * ns,
      unit: 'cycles',
      fitted: true,
      cause: GRACE_PERIODS,
    });
  const few = { threads: [1, 2], fitted: true, cause: TABLES_MISS };
  return [
    scalesBetter(results, 'vacation', 'dudetm', true),
    leads(results, { id: 'faster-vacation', name: 'vacation', winner: 'pisces', ...few }),
    cycles('latency', 'latency on 32 threads', 168_000, at(pisces, 32).readWriteNs),
    cycles('grace-16', 'grace period on 16 threads', 30_433, at(pisces, 16).gracePeriodNs),
    cycles('grace-32', 'grace period on 32 threads', 46_070, at(pisces, 32).gracePeriodNs),
  ];
}

export function applicationClaims(results: PiscesResults): Claim[] {
  return [...kmeans(results), ...ssca2(results), ...vacation(results)];
}
