import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readSource } from '../../trace/source-files.js';

function real(path: string): string {
  return existsSync(path) ? realpathSync(path) : path;
}

function isInside(folder: string, path: string): boolean {
  return relative(folder, path).split(sep)[0] !== '..';
}

function repositoryOf(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : repositoryOf(dirname(folder));
}

/** Finds the source files that a trace names, and names them as a code host does: from the root of their repository. */
export class SourceTree {
  readonly root: string;
  private readonly texts = new Map<string, string[]>();

  /** A relative path starts from one of `folders`, the likeliest first. `files` are the user's own. */
  constructor(
    private readonly folders: readonly string[],
    files: readonly string[],
    root?: string,
  ) {
    const paths = files.map((file) => this.pathOf(file)).filter(isAbsolute);
    const repositories = [...folders, ...paths.map(dirname)].map((folder) => repositoryOf(real(resolve(folder))));
    const holder = repositories.find((folder) => folder && paths.some((path) => isInside(folder, path)));
    this.root = real(resolve(root ?? holder ?? '.'));
  }

  /** Relative to the root, or else an absolute URL. */
  uriOf(file: string): string {
    const path = this.pathOf(file);
    if (isAbsolute(path) && !isInside(this.root, path)) return pathToFileURL(path).href;
    return (isAbsolute(path) ? relative(this.root, path) : path).split(sep).map(encodeURIComponent).join('/');
  }

  /** The text of a line, or '' if the file is not at hand. */
  lineOf(file: string, line: number): string {
    const path = this.pathOf(file);
    if (!this.texts.has(path)) this.texts.set(path, readSource(path)?.split('\n') ?? []);
    return this.texts.get(path)?.[line - 1] ?? '';
  }

  /** A relative path that leads to no file stays as it is. */
  private pathOf(file: string): string {
    return real(this.folders.map((folder) => resolve(folder, file)).find(existsSync) ?? file);
  }
}
