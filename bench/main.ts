// npm run bench -- [PART...] [--dinero PATH] [--vans PATH --vans-config PATH] [--work FOLDER] [--runs N]
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { print } from '../src/cli/print.js';
import { scratchFolder } from '../src/support/cleanup.js';
import { Bench, type Figure } from './bench.js';
import { caches } from './caches.js';
import { crashes } from './crashes.js';
import { growth } from './growth.js';
import { importing } from './importing.js';
import { recording } from './recording.js';
import { reports } from './report.js';
import { billion, scaling } from './scaling.js';
import { startup } from './startup.js';

const PARTS: Record<string, (bench: Bench) => AsyncIterable<Figure>> = {
  startup,
  caches,
  recording,
  importing,
  reports,
  crashes,
  scaling,
  growth,
  billion,
};

function verdict({ value, target }: Figure): string[] {
  if (!target) return ['', ''];
  const [limit, met] =
    'atMost' in target
      ? [`<= ${target.atMost}`, value <= target.atMost]
      : [`>= ${target.atLeast}`, value >= target.atLeast];
  return [limit, met ? 'met' : 'MISSED'];
}

function spreadText({ spread }: Figure): string {
  return spread ? spread.map((value) => value.toPrecision(3)).join(' to ') : '';
}

const text = { type: 'string' } as const;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { dinero: text, vans: text, 'vans-config': text, work: text, runs: { ...text, default: '5' } },
});
const names = positionals.length > 0 ? positionals : Object.keys(PARTS).filter((name) => name !== 'billion');
if (!names.every((name) => name in PARTS)) throw new Error(`the parts are ${Object.keys(PARTS).join(', ')}`);
const runs = Number(values.runs);
if (!Number.isInteger(runs) || runs < 1) throw new Error('--runs takes a whole number of rounds, at least 1');

const [work, dinero, vans, vansConfig] = [values.work, values.dinero, values.vans, values['vans-config']].map(
  (path) => path && resolve(path),
);
const bench = new Bench({ work: work ?? scratchFolder().path, runs, dinero, vans, vansConfig });
const figures: Figure[] = [];
for (const name of names) {
  for await (const figure of PARTS[name](bench)) {
    process.stderr.write(`measured ${figure.job}: ${figure.basis}\n`);
    figures.push(figure);
  }
}
const host = `${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}`;
const title = `${host}; CPU time of the whole process unless stated, the least of ${runs} interleaved rounds`;
const columns = ['job', 'figure', 'unit', 'single rounds', 'target', '', 'from'];
const rows = figures.map((figure) => [
  figure.job,
  figure.value,
  figure.unit,
  spreadText(figure),
  ...verdict(figure),
  figure.basis,
]);
await print({}, { json: figures, tables: [{ title, columns, rows }] });
