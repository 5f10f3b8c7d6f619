import { existsSync } from 'node:fs';
import { compileC } from '../../record/compile.js';
import { InputError } from '../../support/errors.js';
import { packagePath } from '../../support/package.js';
import type { ProgramFamily } from './catalogue.js';

export const SUITE_SOURCES = packagePath('src', 'fidelity', 'suite', 'programs');
export const PMDK_EXAMPLES = '/usr/share/doc/libpmemobj-dev/examples';

const MAP_FOLDERS = {
  btree: 'tree_map/btree_map.c',
  ctree: 'tree_map/ctree_map.c',
  rbtree: 'tree_map/rbtree_map.c',
  hashmap_atomic: 'hashmap/hashmap_atomic.c',
  hashmap_tx: 'hashmap/hashmap_tx.c',
};
const LIBRARIES: Partial<Record<ProgramFamily, string>> = {
  computing: '-lm',
  maps: '-lpmemobj',
  objects: '-lpmemobj',
  lmdb: '-llmdb',
};

function exampleMaps(): { sources: string[]; folders: string[] } {
  if (!existsSync(`${PMDK_EXAMPLES}/map/map.c`)) {
    throw new InputError(`PMDK's example maps are not in ${PMDK_EXAMPLES}: install the package libpmemobj-dev`);
  }
  const files = ['map/map.c', ...Object.entries(MAP_FOLDERS).flatMap(([name, file]) => [file, `map/map_${name}.c`])];
  return {
    sources: files.map((file) => `${PMDK_EXAMPLES}/${file}`),
    folders: ['', '/map', '/tree_map', '/hashmap'].map((folder) => PMDK_EXAMPLES + folder),
  };
}

/** Compiles a family's executable as a user would compile a program, and returns its path. */
export async function buildFamily(family: ProgramFamily): Promise<string> {
  const { sources, folders } = family === 'maps' ? exampleMaps() : { sources: [], folders: [] };
  const includes = [SUITE_SOURCES, packagePath('examples'), ...folders].map((folder) => `-I${folder}`);
  return compileC({
    name: `suite-${family}`,
    sources: [`${SUITE_SOURCES}/driver.c`, `${SUITE_SOURCES}/${family}.c`, ...sources],
    dependencies: [`${SUITE_SOURCES}/suite.h`, `${SUITE_SOURCES}/../../canary.h`, packagePath('examples', 'pmscope.h')],
    flags: ['-O2', '-g', '-D_GNU_SOURCE', '-mclwb', '-mclflushopt', ...includes],
    libraries: ['-pthread', LIBRARIES[family] ?? []].flat(),
  });
}
