// npm run papers              runs every study, and rewrites docs/tables/papers.json and papers.md
// npm run papers -- STUDY...  the same for these studies alone
// npm run papers -- --check   writes nothing, and fails if the code no longer gives what the file holds
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { studyNames } from '../../src/studies/reproduce.js';
import { packagePath } from '../../src/support/package.js';
import { papersPage } from './page.js';
import { differences, type KeptStudy, keptOf } from './results.js';

const [RESULTS, PAGE] = ['papers.json', 'papers.md'].map((name) => packagePath('docs', 'tables', name));

/** Each study is named, so that one which lacks a package fails and is not left out. */
function run(study: string): KeptStudy[] {
  const command = [packagePath('dist', 'cli', 'main.js'), 'reproduce', study, '--json'];
  const output = execFileSync(process.execPath, command, { stdio: ['ignore', 'pipe', 'inherit'], maxBuffer: 2 ** 28 });
  return keptOf(JSON.parse(output.toString()));
}

const { values, positionals } = parseArgs({ options: { check: { type: 'boolean' } }, allowPositionals: true });
const chosen = positionals.length > 0 ? positionals : studyNames();
const fresh = chosen.flatMap(run);
const kept: KeptStudy[] = existsSync(RESULTS) ? JSON.parse(readFileSync(RESULTS, 'utf8')) : [];
const all = studyNames().flatMap((name) => [...fresh, ...kept].find(({ study }) => study === name) ?? []);

const changes = differences(kept, all);
for (const change of changes) console.log(change);
if (values.check) {
  console.log(changes.length > 0 ? 'Run `npm run papers` to accept these.' : `${chosen.join(', ')}: as in the file.`);
  process.exitCode = changes.length > 0 ? 1 : 0;
} else {
  writeFileSync(RESULTS, `${JSON.stringify(all, null, 2)}\n`);
  writeFileSync(PAGE, papersPage(all));
}
