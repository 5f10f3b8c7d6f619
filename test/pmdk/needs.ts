import { needs } from '../support/harness.js';

export function needsPmdk() {
  for (const library of ['libpmem', 'libpmem2', 'libpmemobj', 'libpmemlog', 'libpmemblk']) {
    needs(`${library}-dev`, `pkg-config --exists ${library}`);
  }
  needs('liblmdb-dev', 'pkg-config --exists lmdb');
  needs('valgrind', 'pkg-config --exists valgrind');
}
