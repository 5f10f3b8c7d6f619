import { plainNumber } from '../../../support/numbers.js';
import { mean } from '../../../support/statistics.js';
import { type Claim, judge } from '../../common/claims.js';
import { CASES, type CaseName, COSTED, MICRO, MOST_THREADS } from '../cases.js';
import { at } from '../curve.js';
import { GHZ } from '../machine.js';
import type { PiscesResults } from '../runs.js';
import { GLOBAL_CLOCK, LEANER_CODE } from './causes.js';

const COST_PERCENT = { hash40: 19, bptree: 36, tpcc: 50, tatp: 26 };
const READ_CYCLES_SAVED = { hash40: 472, bptree: 605 };
const UNFLUSHED_BASELINE =
  'The paper does not say what it compares with. Ours is the same trace with its flushes dropped, which in so short a ' +
  "run writes nothing to PM, while the modules' write bandwidth limits the run with flushes. In a long run of the trees, " +
  "evictions cost about as much as the flushes did. The paper's figure lies between the two.";

function persistency({ curves, unflushed }: PiscesResults): Claim[] {
  return COSTED.map((name) =>
    judge.percent({
      id: `persistency-cost-${name}`,
      claim: `Throughput lost to flushes, ${CASES[name].title}`,
      published: COST_PERCENT[name],
      predicted: 100 * (1 - at(curves[name].pisces, MOST_THREADS).rate / unflushed[name].sustained),
      cause: name === 'hash40' ? GLOBAL_CLOCK : UNFLUSHED_BASELINE,
    }),
  );
}

function readers({ curves, micro }: PiscesResults): Claim[] {
  const latency = (name: CaseName): number => at(curves[name].pisces, MOST_THREADS).readOnlyNs;
  const changes = MICRO.flatMap((name) => {
    const runs = micro[name].byWriteDelay;
    return runs.map(({ readOnlyNs }) => readOnlyNs / runs[0].readOnlyNs - 1);
  });
  const largest = 100 * Math.max(...changes.map(Math.abs));
  return [
    judge.ratio({
      id: 'read-latency',
      claim: "Read-only latency over plain MVCC's, mean of hash table and B+-tree",
      published: 0.5,
      predicted: mean(MICRO.map((name) => latency(name) / micro[name].mvcc.readOnlyNs)),
      cause: "It rests on how often an object's head misses the caches, and on how long readers wait for writers.",
    }),
    ...MICRO.map((name) =>
      judge.figure({
        id: `read-latency-saved-${name}`,
        claim: `Read-only latency below DudeTM's, ${CASES[name].title}`,
        published: READ_CYCLES_SAVED[name],
        predicted: GHZ * (micro[name].blocked.readOnlyNs - latency(name)),
        unit: 'cycles',
        cause:
          "Most of a DudeTM reader's time is its wait for the line of the global clock. Our clients are faster than the " +
          `authors', so they contend more for it. ${LEANER_CODE}`,
      }),
    ),
    judge.shape({
      id: 'read-latency-flat',
      claim: 'Read-only latency as flushes take up to 1 µs longer',
      published: 'flat',
      predicted: `changes by at most ${plainNumber(largest)}%`,
      holds: largest <= 10,
      trend: largest <= 25,
      cause: 'Slower writers tick the global timestamp less often, so readers wait less for its line.',
    }),
  ];
}

function groupCommit({ curves, micro }: PiscesResults): Claim[] {
  const [hash, tree] = MICRO.map(
    (name) => 100 * (micro[name].grouped.sustained / at(curves[name].pisces, MOST_THREADS).rate - 1),
  );
  const cause = 'The gain grows with the size of a group, which the paper does not give.';
  return [
    judge.percent({
      id: 'group-commit',
      claim: 'Gain from group commit on the B+-tree',
      published: 12,
      predicted: tree,
      cause,
    }),
    judge.shape({
      id: 'group-commit-hash',
      claim: 'Gain from group commit on the hash table',
      published: "more than the B+-tree's",
      predicted: `${plainNumber(hash)}% against ${plainNumber(tree)}%`,
      holds: hash > Math.max(0, tree),
      cause,
    }),
  ];
}

function aborts({ curves, micro }: PiscesResults): Claim[] {
  const systems = [curves.hash20, curves.hash40, curves.tpcc].flatMap(({ pisces, dudetm }) => [pisces, dudetm]);
  const most = 100 * Math.max(...systems.map((curve) => at(curve, MOST_THREADS).abortRate));
  return [
    judge.shape({
      id: 'aborts-rare',
      claim: 'Aborts on the hash table and in TPC-C, while no client blocks',
      published: 'nearly none',
      predicted: `at most ${plainNumber(most)}%`,
      holds: most < 1,
      cause: 'The tables are smaller than in the paper, so transactions meet more often.',
    }),
    judge.percent({
      id: 'aborts-blocked',
      claim: "DudeTM's aborts on the hash table once its clients block",
      published: 9,
      predicted: 100 * micro.hash40.blocked.abortRate,
      cause:
        'Aborts are decided when the trace is made, by a rough clock on which the reproduce thread is much faster than ' +
        'in replay. So few clients block with their locks held.',
    }),
  ];
}

export function costClaims(results: PiscesResults): Claim[] {
  return [...persistency(results), ...readers(results), ...groupCommit(results), ...aborts(results)];
}
