import { plainNumber } from '../../support/numbers.js';
import { mean } from '../../support/statistics.js';
import { type Claim, judge, TOLERANCE } from '../common/claims.js';
import { LOG_MEGABYTES, MIXES, type Rates, SINGLE, type SyncOverheadResults } from './runs.js';

const ON_CHIP_GAIN = { ctree: 2.48, btree: 2.09, rbtree: 2.03, hashmap: 2.47 };
/** The paper gives these in the order of its mixes, which it does not name. Ours are in the order of its structures. */
const OVERALL_GAIN = { 'ctree+rbtree': 6.77, 'ctree+hashmap': 6.46, 'btree+rbtree': 5.88, 'btree+hashmap': 6.37 };
const BEST_MODE = { ctree: 'uncacheable', btree: 'uncacheable', rbtree: 'write-combining', hashmap: 'write-combining' };

export const onChipGain = ({ onChip, offChip }: Rates): number => onChip['write-back'] / offChip['write-back'];
export const adaptiveGain = ({ offChip }: Rates): number => offChip.adaptive / offChip['write-back'];
export const overallGain = ({ onChip, offChip }: Rates): number => onChip.adaptive / offChip['write-back'];

function logSizeClaim({ byLogSize }: SyncOverheadResults): Claim {
  const gains = LOG_MEGABYTES.slice(1).map((_, step) =>
    mean(SINGLE.map((structure) => 100 * (byLogSize[structure][step + 1] / byLogSize[structure][step] - 1))),
  );
  const rises = gains[0] > 0 && gains[1] > 0;
  return judge.shape({
    id: 'log-size',
    claim: 'Throughput as the log doubles from 16 to 128 MB',
    published: 'rises, and levels off at 64',
    predicted: `gains ${gains.map(plainNumber).join(', ')}%`,
    holds: rises && gains[2] < mean(gains.slice(0, 2)) / 2,
    trend: rises,
    fitted: true,
    cause:
      'A longer log lets a checkpoint merge more writes to a line, and goes on doing so past 64 MB. ' +
      'The paper puts its plateau down to the limited number of transactions in a run, which it does not give.',
  });
}

function modeClaims({ emulated }: SyncOverheadResults): Claim[] {
  const slowest = SINGLE.filter((structure) => {
    const { offChip } = emulated[structure];
    return offChip['write-back'] < Math.min(offChip['write-combining'], offChip.uncacheable);
  });
  const overFixed = ({ offChip }: Rates): number =>
    100 * (offChip.adaptive / mean([offChip['write-combining'], offChip.uncacheable]) - 1);
  return [
    judge.shape({
      id: 'write-back-slowest',
      claim: 'Write-back with sync is the slowest mode',
      published: 'on all 4 structures',
      predicted: `on ${slowest.length} of 4`,
      holds: slowest.length === SINGLE.length,
      trend: slowest.length > SINGLE.length / 2,
      fitted: true,
      cause: "Uncached reads of a tree's nodes cost more than the flushes that they save.",
    }),
    judge.ratio({
      id: 'adaptive-over-write-back',
      claim: 'Adaptive caching over write-back, mean of the mixes',
      published: 4.1,
      predicted: mean(MIXES.map((mix) => adaptiveGain(emulated[mix]))),
      fitted: true,
      cause: 'The delay per flush sets this ratio, and the paper does not give it.',
    }),
    judge.percent({
      id: 'adaptive-over-uncached',
      claim: 'Adaptive caching over the mean of write-combining and uncacheable',
      published: 3.5,
      predicted: mean(MIXES.map((mix) => overFixed(emulated[mix]))),
      fitted: true,
      cause:
        'In the model write-combining is the better mode for every page, so a policy that makes most pages uncacheable ' +
        'cannot beat it. The three modes lie within a few percent of each other, as in the paper.',
    }),
  ];
}

function preferences({ emulated }: SyncOverheadResults): Claim[] {
  return SINGLE.map((structure) => {
    const { offChip } = emulated[structure];
    const times = offChip['write-combining'] / offChip.uncacheable;
    const combines = BEST_MODE[structure] === 'write-combining';
    return judge.shape({
      id: `best-mode-${structure}`,
      claim: `The best caching mode, ${structure}`,
      published: combines ? 'write-combining, by a little' : 'uncacheable',
      predicted: `write-combining has ${plainNumber(times)}× the rate of uncacheable`,
      holds: combines ? times > 1 && times <= 1 + TOLERANCE : times < 1,
      trend: combines && times > 1,
      fitted: true,
      cause:
        'In the model the two modes read alike, and write-combining never writes more slowly, so it always wins. The ' +
        "paper's also pays for a pcommit at each sync, whose emulated cost it does not give.",
    });
  });
}

export function syncOverheadClaims(results: SyncOverheadResults): Claim[] {
  const { emulated } = results;
  return [
    ...SINGLE.map((structure) =>
      judge.ratio({
        id: `on-chip-${structure}`,
        claim: `On-chip over off-chip logging, ${structure}`,
        published: ON_CHIP_GAIN[structure],
        predicted: onChipGain(emulated[structure]),
        fitted: true,
        cause:
          'Each run of changed words takes a log entry of a whole line, so shifting the items of a node costs more ' +
          'flushes in the log than in the data. The paper does not say how it cuts a node into entries.',
      }),
    ),
    logSizeClaim(results),
    ...modeClaims(results),
    ...preferences(results),
    ...MIXES.map((mix) =>
      judge.ratio({
        id: `overall-${mix.replace('+', '-')}`,
        claim: `Both techniques over neither, ${mix}`,
        published: OVERALL_GAIN[mix],
        predicted: overallGain(emulated[mix]),
        fitted: true,
        cause:
          'Once nothing is flushed, uncached reads take most of the time, so the gain follows how much a structure ' +
          'reads for each line that it writes, and the on-chip log adds little. In the paper it adds about half: its ' +
          'emulator delays uncached writes to PM too, by an amount that it does not give.',
      }),
    ),
  ];
}
