import { baseName } from '../trace/frames.js';

/** A line of an embedded file. */
export interface SourcePlace {
  file: string;
  line: number;
  function: string;
}

export type LinkedText = string | { text: string; place: SourcePlace };

/** Finds the embedded lines that a text names, as in `insert (tree.c:20)` or `insert (src/tree.c:20) [app]`. */
export class SourceLinks {
  private readonly byLine = new Map<number, SourcePlace[]>();

  constructor(places: readonly SourcePlace[] = []) {
    for (const place of places) this.byLine.set(place.line, [...(this.byLine.get(place.line) ?? []), place]);
  }

  split(text: string): LinkedText[] {
    const parts: LinkedText[] = [];
    let done = 0;
    for (const { 0: number, index } of text.matchAll(/:\d+/g)) {
      const place = this.placeEnding(text.slice(done, index), Number(number.slice(1)));
      if (!place) continue;
      const [start, end] = [index - baseName(place.file).length, index + number.length];
      parts.push(text.slice(done, start), { text: text.slice(start, end), place });
      done = end;
    }
    return [...parts, text.slice(done)];
  }

  first(text: string): SourcePlace | undefined {
    return this.split(text).find((part) => typeof part !== 'string')?.place;
  }

  /** A site leaves out the file's folders, so between two files of one name its function decides. */
  private placeEnding(before: string, line: number): SourcePlace | undefined {
    const endsWith = (name: string): boolean =>
      before.endsWith(name) && /(^|[\s(])$/.test(before.slice(-name.length - 1, -name.length));
    const places = this.byLine.get(line) ?? [];
    const whole = places.filter(({ file }) => file.includes('/') && endsWith(file));
    const named = whole.length > 0 ? whole : places.filter(({ file }) => endsWith(baseName(file)));
    if (named.length <= 1) return named[0];
    const inFunction = named.filter((place) => endsWith(`${place.function} (${baseName(place.file)}`));
    return inFunction.length === 1 ? inFunction[0] : undefined;
  }
}
