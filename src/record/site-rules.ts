import { type Frame, parseFrame } from '../trace/frames.js';
import { shownName, unqualifiedName } from '../trace/function-names.js';
import { isLibrary, type SiteRules } from '../trace/sites.js';

// What only the whole recording can tell about its sites.

/** The program's own frames in some stacks or pieces of stacks, by their text. */
function ownFrames(stacks: Iterable<string>): Map<string, Frame> {
  const texts = new Set<string>();
  for (const stack of stacks) for (const text of stack.split('\n')) texts.add(text);
  const frames = [...texts].map((text): [string, Frame] => [text, parseFrame(text)]);
  // A frame without a symbol is called by its address, and so belongs to no known function.
  return new Map(frames.filter(([, frame]) => frame.function?.startsWith('0x') === false && !isLibrary(frame)));
}

function functionOf({ function: name = '', file, object }: Frame): string {
  return `${unqualifiedName(name)} ${file ?? object}`;
}

/** A helper flushes or fences, and neither it nor anything that it calls stores to PM. An operation is never one. */
function findHelpers(persisting: Iterable<string>, storing: Iterable<string>, operations: readonly string[]): string[] {
  const stores = new Set([...ownFrames(storing).values()].map(functionOf));
  const named = new Set(operations.map(unqualifiedName));
  return [...ownFrames(persisting)]
    .filter(([, frame]) => !stores.has(functionOf(frame)) && !named.has(unqualifiedName(frame.function ?? '')))
    .map(([text]) => text);
}

/** A line is `insert` where it was inlined and `tree::insert(long)` elsewhere. The longer name says more. */
function findNames(stacks: Iterable<string>): Record<string, string> {
  const namesOfLine = new Map<string, Set<string>>();
  for (const { function: name = '', file, line } of ownFrames(stacks).values()) {
    const key = `${file}:${line}`;
    if (file) namesOfLine.set(key, (namesOfLine.get(key) ?? new Set<string>()).add(shownName(name)));
  }
  const several = [...namesOfLine].filter(([, names]) => names.size > 1);
  return Object.fromEntries(several.map(([key, names]) => [key, [...names].sort((a, b) => b.length - a.length)[0]]));
}

export function learnSiteRules(
  stacks: { all: Iterable<string>; persisting: Iterable<string>; storing: Iterable<string> },
  operations: readonly string[],
): SiteRules | undefined {
  const [helpers, names] = [findHelpers(stacks.persisting, stacks.storing, operations), findNames(stacks.all)];
  return helpers.length > 0 || Object.keys(names).length > 0 ? { helpers, names } : undefined;
}
