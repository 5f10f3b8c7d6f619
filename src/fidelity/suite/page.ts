import type { Block, Figure, TableBlock } from '../../report/blocks.js';
import type { HostErrors, HostValidation } from './validate-host.js';

const percent = (share: number): number => Math.round(100 * share);

export function programTable({ points }: HostValidation): TableBlock {
  return {
    type: 'table',
    title: 'Time per operation',
    columns: ['program', 'threads', 'measured (ns)', 'spread (%)', 'predicted (ns)', 'error (%)', 'held out'],
    rows: points.map(({ name, threads, measured, predictedNs, error, heldOut }) => {
      return [name, threads, measured.ns, percent(measured.spread), predictedNs, percent(error), heldOut ? 'yes' : ''];
    }),
  };
}

export function hostVerdicts({ overall, heldOut }: HostValidation): string[] {
  const figures = ({ medianError, meanError, worstError }: HostErrors): string =>
    `the median error is ${percent(medianError)}%, the mean ${percent(meanError)}% and the worst ${percent(worstError)}%`;
  return [
    `Over ${overall.programs} programs, ${figures(overall)}.`,
    ...(heldOut ? [`Over the ${heldOut.programs} that the model was not developed on, ${figures(heldOut)}.`] : []),
  ];
}

function plots({ points }: HostValidation): Figure[] {
  const values = points.map(({ name, measured, predictedNs, error, heldOut }) => {
    return {
      name,
      measured: measured.ns,
      predicted: predictedNs,
      error: percent(error),
      set: heldOut ? 'held out' : 'seen',
    };
  });
  const axis = (field: string): object => ({
    field,
    type: 'quantitative',
    title: `${field} (ns)`,
    scale: { type: 'log' },
  });
  const color = { field: 'set', title: null };
  const layer = [
    {
      mark: { type: 'line', color: 'gray', strokeDash: [4, 4] },
      encoding: { x: axis('measured'), y: { ...axis('measured'), title: 'predicted (ns)' } },
    },
    { mark: 'point', encoding: { x: axis('measured'), y: axis('predicted'), color, detail: { field: 'name' } } },
  ];
  const x = { field: 'error', type: 'quantitative', title: 'predicted over measured (% above or below)' };
  const bars = { mark: 'bar', encoding: { x, y: { field: 'name', title: null, sort: 'x' }, color } };
  return [
    { type: 'figure', title: 'Predicted against measured', spec: { data: { values }, height: 320, layer } },
    { type: 'figure', title: 'The error of each program', spec: { data: { values }, ...bars } },
  ];
}

export function hostBlocks(validation: HostValidation): Block[] {
  return [
    { type: 'text', tone: 'lead', text: hostVerdicts(validation).join(' ') },
    ...validation.warnings.map((text): Block => ({ type: 'text', tone: 'warning', text })),
    ...plots(validation),
    programTable(validation),
  ];
}
