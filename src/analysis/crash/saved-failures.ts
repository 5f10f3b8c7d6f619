import { existsSync, lstatSync, mkdirSync, readdirSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { withFile } from '../../support/errors.js';
import { refuseOverwriting } from '../../support/output-file.js';
import type { Pools } from './pools.js';

const FAILURE_FOLDER = /^failure-[1-9]\d*$/;

export function failureFolder(save: string, nth: number): string {
  return join(save, `failure-${nth}`);
}

function unusedFolder(save: string): string {
  let nth = 1;
  while (existsSync(join(save, `earlier-${nth}`))) nth++;
  return join(save, `earlier-${nth}`);
}

/**
 * Takes an earlier run's failures out of `save`, so that none passes for one of this run. Images of these pools are
 * removed. A folder with anything else in it may hold the user's work, and is set aside whole. Returns notes.
 */
export function clearSavedFailures(save: string, { files, mappedPaths }: Pools): string[] {
  if (!existsSync(save)) return [];
  return withFile('write', save, () => {
    const names = readdirSync(save).filter((name) => FAILURE_FOLDER.test(name));
    const holdsOnlyImages = (name: string): boolean =>
      lstatSync(join(save, name)).isDirectory() &&
      readdirSync(join(save, name), { withFileTypes: true }).every((file) => file.isFile() && files.has(file.name));
    const removable = names.filter(holdsOnlyImages).map((name) => join(save, name));
    const others = names.filter((name) => !holdsOnlyImages(name));
    const images = removable.flatMap((folder) => readdirSync(folder).map((file) => join(folder, file)));
    refuseOverwriting(images, mappedPaths);
    for (const image of images) rmSync(image);
    for (const folder of removable) rmdirSync(folder);
    if (others.length === 0) return [];
    const aside = unusedFolder(save);
    mkdirSync(aside);
    for (const name of others) renameSync(join(save, name), join(aside, name));
    return [`earlier failures that held other files were moved to ${aside}`];
  });
}
