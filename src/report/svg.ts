import { join } from 'node:path';
import { parse, View } from 'vega';
import { compile } from 'vega-lite';
import { makeFolder } from '../support/folder.js';
import { refuseOverwriting, writeWhole } from '../support/output-file.js';
import { type Block, type Figure, slug } from './blocks.js';
import { CHART_LOGGER } from './chart-logger.js';
import { standalone } from './chart-style.js';

/** Draws a figure with no browser. */
export async function figureAsSvg(figure: Figure): Promise<string> {
  const view = new View(parse(compile(standalone(figure), { logger: CHART_LOGGER }).spec), { renderer: 'none' });
  try {
    return await view.toSVG();
  } finally {
    view.finalize();
  }
}

/** Writes each figure among the blocks into the folder, named after its title, and returns the files' paths. */
export async function writeFigureSvgs(
  folder: string,
  blocks: readonly Block[],
  inputs: readonly string[] = [],
): Promise<string[]> {
  const files = new Map<string, string>();
  for (const figure of blocks.filter((block) => block.type === 'figure')) {
    let path = join(folder, `${slug(figure.title)}.svg`);
    for (let copy = 2; files.has(path); copy++) path = join(folder, `${slug(figure.title)}-${copy}.svg`);
    refuseOverwriting(path, inputs);
    files.set(path, await figureAsSvg(figure));
  }
  makeFolder(folder);
  for (const [path, svg] of files) await writeWhole(path, (file) => file.write(svg));
  return [...files.keys()];
}
