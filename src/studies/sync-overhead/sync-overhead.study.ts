import { plainNumber } from '../../support/numbers.js';
import type { PaperFigure, Study, StudyTable } from '../common/study.js';
import { adaptiveGain, onChipGain, overallGain, syncOverheadClaims } from './claims.js';
import {
  FLUSH_DELAY_NS,
  KEYS,
  LOG_MEGABYTES,
  LOG_SCALE,
  MIXES,
  MODES,
  type Rates,
  runSyncOverhead,
  SINGLE,
  type SyncOverheadResults,
} from './runs.js';

const RATE = 'thousand transactions a second';

function figures({ emulated, byLogSize }: SyncOverheadResults): PaperFigure[] {
  const bars = (
    title: string,
    names: readonly (keyof typeof emulated)[],
    series: (rates: Rates) => object,
  ): PaperFigure => ({
    title,
    mark: 'bar',
    x: 'structure',
    y: RATE,
    points: names.flatMap((x) =>
      Object.entries(series(emulated[x])).map(([name, rate]) => ({ series: name, x, y: rate / 1e3 })),
    ),
  });
  return [
    bars('Off-chip and on-chip logging (Figure 7)', SINGLE, ({ offChip, onChip }) => ({
      'off-chip': offChip['write-back'],
      'on-chip': onChip['write-back'],
    })),
    {
      title: 'The size of the on-chip log (Figure 8)',
      mark: 'line',
      x: "log size at the paper's scale (MB)",
      y: RATE,
      logX: true,
      points: SINGLE.flatMap((series) => LOG_MEGABYTES.map((x, at) => ({ series, x, y: byLogSize[series][at] / 1e3 }))),
    },
    bars('Caching modes (Figure 9)', SINGLE, ({ offChip: { adaptive: _, ...fixed } }) => fixed),
    bars('Adaptive caching (Figure 10)', MIXES, ({ offChip }) => offChip),
    bars('Both techniques (Figure 11)', MIXES, ({ offChip, onChip }) => ({
      conventional: offChip['write-back'],
      'on-chip and adaptive': onChip.adaptive,
    })),
  ];
}

function pcmTable({ pcm }: SyncOverheadResults): StudyTable {
  return {
    title: 'On the pcm preset instead of the emulator: throughput over an off-chip log with write-back (not scored)',
    columns: ['structure', 'on-chip log', ...MODES.slice(1), 'on-chip and adaptive'],
    rows: SINGLE.map((structure) => {
      const rates = pcm[structure];
      const fixed = MODES.slice(1, 3).map((mode) => rates.offChip[mode] / rates.offChip['write-back']);
      return [structure, ...[onChipGain(rates), ...fixed, adaptiveGain(rates), overallGain(rates)].map(plainNumber)];
    }),
  };
}

export default {
  name: 'sync-overhead',
  paper:
    'Yuanchao Xu, Hu Wan, Zeyi Hou and Keni Qiu, Mitigating Sync Overhead in Single-Level Store Systems, ACM ' +
    'International Conference on Computing Frontiers, 2016, doi:10.1145/2903150.2903161',
  async run(context) {
    const results = await runSyncOverhead(context);
    return {
      claims: syncOverheadClaims(results),
      figures: figures(results),
      tables: [pcmTable(results)],
      notes: [
        "The machine is the paper's emulator: the dram preset at 2.5 GHz with the caches of a Xeon E5-2680 v3, " +
          `where each clflush takes ${FLUSH_DELAY_NS} ns longer. The paper gives no delay; this one is fitted to its 4.10×, ` +
          'so every claim that involves a flush is marked fitted. So are those that compare the uncached modes, because the ' +
          "model's rule that both read equally slowly comes from this paper.",
        `One thread without locks inserts and removes among ${KEYS} keys; the paper gives no size. ` +
          `The logs are 1/${LOG_SCALE} of its sizes, and a run has as many transactions as its log has pages. ` +
          'Adaptive caching samples for 0.25 ms in every 1 ms, not 10 s in 40.',
        'The paper does not name its four mixes. Ours pair each structure that it finds best uncacheable with each ' +
          'that it finds best write-combined, and take its four figures in that order.',
      ],
    };
  },
} satisfies Study;
