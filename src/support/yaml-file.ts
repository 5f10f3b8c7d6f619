import { parse } from 'yaml';
import { InputError, messageOf } from './errors.js';
import { readTextFile } from './text-file.js';

/** Reads a YAML or JSON file. */
export function readYamlFile(path: string): unknown {
  const text = readTextFile(path);
  try {
    return parse(text, { logLevel: 'error' });
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error).split('\n')[0].replace(/:$/, '')}`);
  }
}
