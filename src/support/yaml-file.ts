import { isScalar, parseDocument, visit } from 'yaml';
import { InputError, messageOf } from './errors.js';
import { readTextFile } from './text-file.js';

/** Text pasted from a page has no-break spaces, which YAML would take as part of a key or value. */
function plainSpaces(text: string): string {
  return text.replace(/[\u00a0\u2007\u202f]/g, ' ').replaceAll('\u200b', '');
}

/** A key with nothing after it counts as absent. A written `null` is still a value. */
function parse(text: string): unknown {
  const document = parseDocument(text, { logLevel: 'error' });
  if (document.errors.length > 0) throw document.errors[0];
  visit(document, {
    Pair: (_, { value }) => (isScalar(value) && value.value === null && value.source === '' ? visit.REMOVE : undefined),
  });
  return document.toJS();
}

/** Reads a YAML or JSON file. */
export function readYamlFile(path: string): unknown {
  const text = plainSpaces(readTextFile(path));
  if (text.trim() === '') throw new InputError(`${path} is empty`);
  const curly = text.split('\n').findIndex((line) => /^[\s-]*(?:[\w."]+: +)?[“”„‘]/.test(line));
  if (curly >= 0) throw new InputError(`${path}, line ${curly + 1}: write straight quotes in place of the curly ones`);
  try {
    return parse(text);
  } catch (error) {
    if ((error as { code?: string }).code === 'MULTIPLE_DOCS') {
      throw new InputError(`${path} holds several YAML documents, separated by ---; keep one`);
    }
    throw new InputError(`${path}: ${messageOf(error).split('\n')[0].replace(/:$/, '')}`);
  }
}
