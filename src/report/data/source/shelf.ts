import { realpathSync, statSync } from 'node:fs';
import { basename, join, posix, relative, resolve, sep } from 'node:path';
import { withFile } from '../../../support/errors.js';

const SOURCE_NAME =
  /\.([ch](c|h|pp|xx|\+\+)?|cuh?|in[cl]|[it]pp|tcc|def|s|asm|rs|go|zig|d|f(or|\d\d)?|ad[bs]|[ly]y?|[cm]?[jt]s)$/i;
/** Of a longer path, only the end is tried. */
const DEEPEST = 32;

interface Root {
  name: string;
  real: string;
  isFolder: boolean;
}

export interface ShelvedFile {
  /** With every link resolved. */
  path: string;
  /** From the name of the folder that the user gave. The rest of its path is not for a shared page. */
  shown: string;
  /** How many parts of the trace's path it shares, or Infinity if it is where the trace says. */
  fit: number;
}

function realOrNothing(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

/** A folder may also hold keys and settings, which a trace must not be able to pull into a page by naming them. */
function isSourceIn(folder: string, path: string): boolean {
  const parts = relative(folder, path).split(sep);
  return SOURCE_NAME.test(path) && parts.every((part) => !part.startsWith('.'));
}

/** The files that the user lets a report embed: those that they named, and source files in the folders that they named. */
export class SourceShelf {
  private readonly roots: Root[];

  constructor(paths: readonly string[]) {
    this.roots = paths.map((given) =>
      withFile('read', given, () => ({
        name: basename(resolve(given)),
        real: realpathSync(given),
        isFolder: statSync(given).isDirectory(),
      })),
    );
  }

  /**
   * The allowed files that a frame's `name` may mean, the likeliest first. A trace may come from another machine, so
   * each ending of the path is tried in each folder. `cwd` is where the trace's relative names start.
   */
  candidates(name: string, cwd = '.'): ShelvedFile[] {
    const recorded = resolve(cwd, name.replaceAll('\\', '/'));
    const parts = recorded.split(posix.sep).slice(1).slice(-DEEPEST);
    const endings = parts.map((_, from) => parts.slice(from));
    const found = this.roots.flatMap(({ name: root, real, isFolder }): ShelvedFile[] => {
      if (!isFolder) return root === parts.at(-1) ? [{ path: real, shown: root, fit: 1 }] : [];
      return endings.flatMap((ending) => {
        const path = realOrNothing(join(real, ...ending));
        return path && isSourceIn(real, path) ? [{ path, shown: join(root, ...ending), fit: ending.length }] : [];
      });
    });
    const inPlace = found.length > 0 ? realOrNothing(recorded) : undefined;
    return found.map((one) => (one.path === inPlace ? { ...one, fit: Infinity } : one)).sort((a, b) => b.fit - a.fit);
  }
}
