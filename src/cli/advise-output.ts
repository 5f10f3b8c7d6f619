import type { Advice, AdviceResult, Repair } from '../analysis/advise/result.js';
import { formatNumber } from '../support/numbers.js';
import { plural } from '../support/plural.js';
import { curveTable, type Naming, placementSummary } from './placement-output.js';
import type { Output, Table } from './print.js';

const FINDINGS_NAMED = 3;

function repairTable(repairs: readonly Repair[]): Table {
  return {
    columns: ['#', 'repair', 'after', 'count', 'operation', 'costs (ns a call)', 'of all time (%)', 'verified'],
    rows: repairs.map(({ description, site, count, operation, addedNsPerOperation, addedShare, verified }, index) => {
      const costs = [operation, addedNsPerOperation, 100 * addedShare];
      return [`R${index + 1}`, description, site, count, ...costs, verified ? 'yes' : 'no'];
    }),
  };
}

function adviceTable(advice: readonly Advice[]): Table {
  return {
    columns: ['#', 'change', 'site', 'count', 'operation', 'saves (ns a call)', 'of all time (%)', 'durability'],
    rows: advice.map(({ description, site, count, operation, savedNsPerOperation, savedShare, durability }, index) => {
      return [index + 1, description, site, count, operation, savedNsPerOperation, 100 * savedShare, durability];
    }),
  };
}

/** A repair is a change with a negative saving. Its rows come last, so that the first is still the best saving. */
function csvTable({ repairs, advice }: AdviceResult): Table {
  const columns = [
    'change',
    'site',
    'count',
    'operation',
    'savedNsPerOperation',
    'savedNs',
    'durability',
    'caveat',
  ] as const;
  const asChanges = repairs.map(({ addedNs, addedNsPerOperation, verified, ...repair }) => ({
    ...repair,
    savedNs: -addedNs,
    savedNsPerOperation: addedNsPerOperation && -addedNsPerOperation,
    durability: verified ? 'stronger' : 'changed',
  }));
  return { columns: [...columns], rows: [...advice, ...asChanges].map((row) => columns.map((column) => row[column])) };
}

function repairNote({ findings, addedNs, caveat }: Repair, index: number): string {
  const named = findings.slice(0, FINDINGS_NAMED).map(({ rule, site }) => `${rule} at ${site}`);
  const rest = findings.length > FINDINGS_NAMED ? ` and ${findings.length - FINDINGS_NAMED} more` : '';
  const cost = `it adds ${formatNumber(addedNs)} ns in all`;
  return `R${index + 1}: for ${named.join(', ')}${rest}; ${cost}${caveat ? `; ${caveat}` : ''}.`;
}

function closing({ machine, priced, hidden, repairs, advice, placement }: AdviceResult): string[] {
  const pays = `On ${machine}, ${advice.length} of the ${plural(priced, 'change')} priced would save at least 1%.`;
  return [
    ...(priced > 0 && !placement ? [pays] : []),
    ...(priced + repairs.length === 0 && !placement ? ['No advice.'] : []),
    ...(advice.length + repairs.length > 1 ? ['Each change is priced alone, so the savings do not add up.'] : []),
    ...(hidden > 0 ? [`Left out: ${plural(hidden, 'change')} to libraries' own work, which --library prices.`] : []),
  ];
}

export function adviceOutput(result: AdviceResult, naming: Naming = {}): Output {
  const { repairs, advice, placement } = result;
  return {
    json: result,
    tables: [repairTable(repairs), adviceTable(advice), ...(placement ? [curveTable(placement)] : [])],
    csv: csvTable(result),
    summary: [
      ...repairs.map(repairNote),
      ...advice.flatMap(({ caveat }, index) => (caveat ? `${index + 1}: ${caveat}.` : [])),
      ...closing(result),
      ...(placement ? placementSummary(result, placement, naming) : []),
    ],
  };
}
