import { posix } from 'node:path';
import type { EventBatch } from '../trace/batch.js';
import { type Frame, formatFrame } from '../trace/sites.js';
import type { StringTable } from '../trace/trace.js';

/** `ROOT_NODE` in tool/trace/sites.h. Node 0 is no site. */
const ROOT_NODE = 1;
const UNRESOLVED = -1;
const SYSTEM_OBJECT = /^\/(usr\/)?lib/;
const NO_NAME = new Set(['???', 'UnknownInlinedFun']);
const BELOW_MAIN = /^(\(below main\)|__libc_start_(call_)?main)$/;
/** Valgrind's `0x4011A7: name (file:line)` or `0x4011A7: name (in object)`. */
const DESCRIPTION = /^0x[0-9A-F]+: (.*?)(?: \(in \/.*\)| \(((?:\.{0,2}\/.*?)|[^()]*):(\d+)\))?$/;

/** A path as a trace holds it: relative where it lies below the program's working folder. */
export function shortPath(path: string, cwd: string): string {
  const normal = posix.normalize(path);
  return normal.startsWith(`${cwd}/`) ? normal.slice(cwd.length + 1) : normal;
}

/** Returns the row at which it met an unresolved node. A loop with no call in it runs several times faster. */
function replaceKnown(column: Uint32Array, from: number, to: number, siteOfNode: Int32Array): number {
  for (let row = from; row < to; row++) {
    const site = siteOfNode[column[row]];
    if (site < 0) return row;
    column[row] = site;
  }
  return to;
}

interface Place {
  /** Its frames, innermost first. */
  text: string;
  /** Without symbols inside a system library, where it tells a reader nothing as a caller. */
  anonymous: boolean;
}

/** Turns the tool's tree of call sites into the trace's sites, for just the stacks that events use. */
export class Stacks {
  /** Whether a source file is named relative to the working folder. */
  hasRelativePaths = false;
  /** The nodes that events have used. */
  readonly used: number[] = [];
  private readonly shortPaths = new Map<string, string>();
  private readonly places: Place[] = [{ text: '', anonymous: false }];
  private readonly callers = [0, 0];
  private readonly placeOfNode = [0, 0];
  private readonly callerTexts = ['', ''];
  private siteOfNode = new Int32Array(ROOT_NODE + 1);

  constructor(
    private readonly sites: StringTable,
    private readonly cwd: string,
  ) {}

  /** `description` is the object's path, then a line a frame. `offset` is the address as addr2line wants it. */
  addPlace(offset: number, description: string): void {
    const [path, ...lines] = description.split('\n');
    const system = SYSTEM_OBJECT.test(path);
    const object = system ? path : posix.basename(path);
    const frames = lines.map((line): Frame => {
      const [, name = '???', file, number] = DESCRIPTION.exec(line) ?? [];
      const unnamed = system || file ? undefined : `0x${offset.toString(16)}`;
      this.hasRelativePaths ||= file?.startsWith(`${this.cwd}/`) ?? false;
      return {
        function: NO_NAME.has(name) ? unnamed : name.replace(/@@?[A-Z_]+[\d.]+$/, ''),
        file: file && this.shortened(file),
        line: Number(number),
        object,
      };
    });
    const shown = frames.filter((frame) => !BELOW_MAIN.test(frame.function ?? ''));
    this.places.push({ text: shown.map(formatFrame).join('\n'), anonymous: !frames[0]?.function && !frames[0]?.file });
  }

  addNode(caller: number, place: number): void {
    this.callers.push(caller);
    this.placeOfNode.push(place);
  }

  /** Replaces the batch's node numbers by sites. */
  resolve({ site, length }: EventBatch): void {
    if (this.siteOfNode.length < this.callers.length) {
      const longer = new Int32Array(2 * this.callers.length).fill(UNRESOLVED);
      longer.set(this.siteOfNode);
      this.siteOfNode = longer;
    }
    for (let row = 0; row < length; ) {
      row = replaceKnown(site, row, length, this.siteOfNode);
      if (row === length) break;
      this.siteOfNode[site[row]] = this.sites.intern(this.textOf(site[row]));
      this.used.push(site[row]);
    }
  }

  textOf(node: number): string {
    const [own, outer] = [this.places[this.placeOfNode[node]].text, this.asCaller(this.callers[node])];
    return own && outer ? `${own}\n${outer}` : own || outer;
  }

  /** The distinct pieces that these stacks are made of, which are far less text than the stacks. */
  placesIn(nodes: readonly number[]): Set<string> {
    const [texts, visited] = [new Set<string>(), new Uint8Array(this.callers.length)];
    for (const innermost of nodes) {
      for (let node = innermost; !visited[node]; node = this.callers[node]) {
        visited[node] = 1;
        texts.add(this.places[this.placeOfNode[node]].text);
      }
    }
    return texts;
  }

  private shortened(file: string): string {
    const short = this.shortPaths.get(file) ?? shortPath(file, this.cwd);
    this.shortPaths.set(file, short);
    return short;
  }

  private asCaller(node: number): string {
    const { anonymous } = this.places[this.placeOfNode[node]];
    this.callerTexts[node] ??= anonymous ? this.asCaller(this.callers[node]) : this.textOf(node);
    return this.callerTexts[node];
  }
}
