import { loadMachine, type Overrides } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { plainNumber } from '../../support/numbers.js';
import { SCHEME_NAMES } from '../../workloads/cache-line-tx/cells.js';
import { type Claim, judge } from '../common/claims.js';
import { curves, valueAt } from '../common/curves.js';
import { measure } from '../common/run-workload.js';
import type { Findings } from '../common/study.js';

const PUBLISHED_NS = { volatile: 38, 'cltx-single': 157, undo: 452 };
/** Fitted to the volatile time, which is nearly all the thesis's benchmark loop. Every scheme gets the same. */
const WORK = 216;
/** Long enough for one transaction's persists to end before the next begins. */
const PAUSE = 30_000;
const MODELS = ['strict', 'buffered-strict', 'epoch', 'buffered-epoch'];

/** The thesis ran on the DRAM of a 2.9 GHz laptop, of which only the clock rate is known. */
function laptop(overrides: Overrides): Promise<Machine> {
  return loadMachine('dram', { 'cpu.ghz': 2.9, ...overrides });
}

export async function pairTimes(): Promise<Findings> {
  const machines = {
    'with flushes': await laptop({}),
    'without flushes': await laptop({ 'persistence.flushes': 'drop' }),
  };
  const points = await curves(['with flushes', 'without flushes'], SCHEME_NAMES, async (series, scheme) => {
    return (await measure('pair', { scheme, flush: 'clflush', work: WORK }, machines[series])).meanNs('increment');
  });
  const times = Object.keys(PUBLISHED_NS).map((scheme) => valueAt(points, 'with flushes', scheme));
  const claims = Object.entries(PUBLISHED_NS).map(
    ([scheme, published], index): Claim =>
      judge.figure({
        id: `time-${scheme}`,
        claim: `Pair increment: ${scheme}`,
        unit: 'ns',
        published,
        predicted: times[index],
        fitted: scheme === 'volatile',
        cause: "the machine is a server and not the thesis's laptop, and timed clflush is unvalidated",
      }),
  );
  return {
    claims,
    figures: [{ title: 'Figure 6.2: pair increment', mark: 'bar', x: 'scheme', y: 'ns', points }],
    notes: [
      `Times are for the dram preset at 2.9 GHz with clflush. An increment computes ${WORK} instructions, fitted to the volatile time.`,
    ],
  };
}

export async function persistencyModels(): Promise<Findings> {
  const points = await curves(['alone', 'back to back'], MODELS, async (series, model) => {
    const machine = await laptop({ 'persistence.model': model });
    return (await measure('list', { scheme: 'undo', ops: 500, pause: series === 'alone' ? PAUSE : 0 }, machine)).meanNs(
      'insert',
    );
  });
  const times = MODELS.map((model) => valueAt(points, 'alone', model));
  const [strict, bufferedStrict, epoch, bufferedEpoch] = times;
  const against = (...pairs: number[][]): string =>
    `${pairs.map((pair) => pair.map(plainNumber).join(' to ')).join(' and ')} ns`;
  // A gain counts only when it is clear of noise.
  const helps = (from: number, to: number): boolean => to < 0.98 * from;
  const step = (id: string, claim: string, pairs: number[][]): Claim =>
    judge.shape({
      id,
      claim,
      published: 'helps',
      predicted: against(...pairs),
      holds: pairs.every(([from, to]) => helps(from, to)),
      trend: pairs.some(([from, to]) => helps(from, to)),
    });
  return {
    claims: [
      judge.shape({
        id: 'strict-slowest',
        claim: 'The slowest persistency model',
        published: 'strict',
        predicted: MODELS[times.indexOf(Math.max(...times))],
        holds: times.slice(1).every((time) => time < strict),
      }),
      step('buffering', 'Buffering, under strict and epoch persistency', [
        [strict, bufferedStrict],
        [epoch, bufferedEpoch],
      ]),
      step('epochs', 'Epochs, without and with buffering', [
        [strict, epoch],
        [bufferedStrict, bufferedEpoch],
      ]),
    ],
    figures: [{ title: 'Figure 3.5: an insert under persistency models', mark: 'bar', x: 'model', y: 'ns', points }],
    notes: [
      'Figure 3.5 sketches one undo-logged update of two records; a list insert on its own stands for it. Back to back, buffers stay full and buffering gains little.',
    ],
  };
}
