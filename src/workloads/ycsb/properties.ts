import { parseLines } from 'dot-properties';
import { distance } from 'fastest-levenshtein';
import { InputError } from '../../support/errors.js';
import { readTextFile } from '../../support/text-file.js';
import { ycsbSchema } from './settings.js';

const USED = Object.keys(ycsbSchema.shape);
const CHECKED = ['workload', 'insertstart', 'insertcount'];

/** Files hold many properties for databases and measurement, so only a near miss of one of ours is an error. */
function refuseMisspelling(name: string, path: string): void {
  const letters = (text: string): string => text.toLowerCase().replace(/[^a-z.]/g, '');
  const meant = USED.find((known) => distance(letters(name), known) <= 2);
  if (meant) throw new InputError(`${path}: YCSB has no property "${name}"; did you mean "${meant}"?`);
  // A whole line between quotes, or several lines run together.
  if (/^["'[{]/.test(name))
    throw new InputError(`${path}: ${name} is not a property; write NAME=VALUE, without quotes`);
}

function refuseUnsupported(all: Map<string, string>, path: string): void {
  const workload = all.get('workload') ?? 'CoreWorkload';
  if (!/(^|\.)CoreWorkload$/.test(workload)) {
    throw new InputError(`${path}: workload is "${workload}", and only CoreWorkload is supported`);
  }
  const records = all.get('recordcount');
  if (Number(all.get('insertstart') ?? 0) !== 0 || (all.get('insertcount') ?? records) !== records) {
    throw new InputError(`${path}: insertstart and insertcount split a load between clients, and there is only one`);
  }
}

/** Reads a YCSB workload file, and returns the properties that shape requests. As in YCSB, the last of a name counts. */
export function readYcsbProperties(path: string): Record<string, string> {
  const all = new Map<string, string>();
  // No-break spaces come with text that was pasted from a web page.
  for (const line of parseLines(readTextFile(path).replace(/[^\S\r\n]/g, ' '))) {
    if (Array.isArray(line)) all.set(line[0], line[1].trim());
  }
  for (const name of all.keys()) if (!USED.includes(name) && !CHECKED.includes(name)) refuseMisspelling(name, path);
  refuseUnsupported(all, path);
  const used = [...all].filter(([name]) => USED.includes(name));
  if (used.length === 0) throw new InputError(`${path} is not a YCSB workload file: it sets no property of one`);
  return Object.fromEntries(used);
}
