import { plainNumber } from '../../support/numbers.js';
import { type Claim, judge } from '../common/claims.js';
import { curves, valueAt } from '../common/curves.js';
import type { StudyFindings } from '../common/study.js';
import { timings } from '../common/timings.js';
import { laptop } from './laptop.js';

/** Long enough for one transaction's persists to end before the next begins. */
const PAUSE = 30_000;
const MODELS = ['strict', 'buffered-strict', 'epoch', 'buffered-epoch'];

export async function persistencyModels(): Promise<StudyFindings> {
  const points = await curves(['alone', 'back to back'], MODELS, async (series, model) => {
    const machine = await laptop({ 'persistence.model': model });
    const pause = series === 'alone' ? PAUSE : 0;
    return (await timings('list', { scheme: 'undo', ops: 500, pause }, machine)).insert.meanNs;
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
