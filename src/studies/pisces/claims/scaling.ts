import { plainNumber } from '../../../support/numbers.js';
import { type Claim, judge } from '../../common/claims.js';
import { CASES, type CaseName, MOST_THREADS, THREADS_PER_SOCKET } from '../cases.js';
import { at, type Curve, gain, saturation } from '../curve.js';
import type { PiscesResults } from '../runs.js';
import { GLOBAL_CLOCK, LEANER_CODE, LOG_ENTRIES } from './causes.js';
import { PUBLISHED_RATES } from './throughput.js';

/** A system scales if twice the threads give at least this many times the rate. */
const SCALES = 1.5;
const GROWS = 1.1;

const secondSocketGain = (curve: Curve): number => gain(curve, THREADS_PER_SOCKET, MOST_THREADS);

/** Where the paper gives DudeTM's rate on one thread, says how much of the difference that explains. */
function earlySaturation(name: CaseName, curve: Curve): string {
  const cause = `It is where the clients' rate meets the reproduce thread's, and our clients are faster. ${LEANER_CODE}`;
  const published = PUBLISHED_RATES.find((row) => row[0] === name && row[1] === 'dudetm')?.[2][1];
  if (!published) return cause;
  const slowerNs = 1e3 / published - 1e9 / at(curve, 1).foreground;
  const threads = plainNumber(saturation(curve, slowerNs));
  return `${cause} With the ${plainNumber(slowerNs)} ns that one thread lacks added, it would be ${threads} threads.`;
}

function dudetmLimits({ curves, ideal }: PiscesResults): Claim[] {
  const stops = (name: CaseName, published: number): Claim =>
    judge.figure({
      id: `dudetm-stops-${name}`,
      claim: `DudeTM stops scaling, ${CASES[name].title}`,
      published,
      predicted: saturation(curves[name].dudetm),
      unit: 'threads',
      cause: earlySaturation(name, curves[name].dudetm),
    });
  const [idealGain, realGain] = [ideal, curves.bptree.dudetm].map(secondSocketGain);
  return [
    stops('hash20', 16),
    stops('hash40', 8),
    stops('sparse', 16),
    stops('bptree20', 2),
    stops('tatp', 22),
    judge.ratio({
      id: 'dudetm-gain-tpcc',
      claim: 'DudeTM on 40 threads over one, TPC-C new order',
      published: 2,
      predicted: gain(curves.tpcc.dudetm, 1, MOST_THREADS),
      cause: LOG_ENTRIES,
    }),
    judge.shape({
      id: 'ideal-scales',
      claim: 'On the B+-tree DudeTM-ideal keeps scaling, and DudeTM does not',
      published: 'yes',
      predicted: `${plainNumber(idealGain)}× and ${plainNumber(realGain)}× from 20 to 40 threads`,
      holds: idealGain >= SCALES && realGain < SCALES,
      trend: idealGain > realGain,
      cause: "Our clients are faster than the authors', so the line of their global clock becomes the limit.",
    }),
  ];
}

function secondSocket({ curves }: PiscesResults): Claim[] {
  const change = 100 * (gain(curves.hash20.pisces, THREADS_PER_SOCKET, THREADS_PER_SOCKET + 2) - 1);
  const slowing = (['hash20', 'hash40', 'bptree', 'tatp'] as const).map((name) => curves[name].pisces);
  const gains = slowing.map(secondSocketGain);
  const slowerGrowth = slowing.filter(
    (curve, index) => gains[index] >= GROWS && gains[index] < 2 - 1 / gain(curve, 1, 20),
  );
  const lowUpdates = [curves.bptree0, curves.bptree2].flatMap(Object.values).map(secondSocketGain);
  return [
    judge.shape({
      id: 'second-socket-drop',
      claim: `Pisces from 20 to 22 threads, the first on the second socket, ${CASES.hash20.title}`,
      published: 'drops',
      predicted: `changes by ${plainNumber(change)}%`,
      holds: change < 0,
      cause: GLOBAL_CLOCK,
    }),
    judge.shape({
      id: 'second-socket-growth',
      claim: 'Pisces beyond 20 threads: hash table at 20% and 40% updates, B+-tree, TATP',
      published: 'grows, but more slowly',
      predicted: `${gains.map(plainNumber).join(', ')}× from 20 to 40 threads`,
      holds: slowerGrowth.length === slowing.length,
      trend: slowerGrowth.length >= slowing.length / 2,
      cause: "Where the two modules' write bandwidth is used up, the model's Pisces gains nothing from more threads.",
    }),
    judge.shape({
      id: 'low-updates-scale',
      claim: 'Pisces and DudeTM on the B+-tree, at 0% and at 2% updates',
      published: 'both scale to 40 threads',
      predicted: `${lowUpdates.map(plainNumber).join(', ')}× from 20 to 40 threads`,
      holds: lowUpdates.every((times) => times >= SCALES),
      trend: lowUpdates.every((times) => times > 1),
      cause: `Our DudeTM's clients are fast enough to fill its buffers at 2% updates. ${LEANER_CODE}`,
    }),
  ];
}

export function scalingClaims(results: PiscesResults): Claim[] {
  return [...dudetmLimits(results), ...secondSocket(results)];
}
