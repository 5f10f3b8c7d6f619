/** A program in examples/pmdk. Each links one library, so a missing package costs only its own benchmarks. */
export interface Program {
  name: string;
  sources: string[];
  /** By its name in pkg-config. */
  library: string;
  /** Missing where Debian has none. */
  debianPackage?: string;
  /** Besides the usual ones, for the compiler. */
  flags?: string[];
}

function program(name: string, driver: string, library: string, debianPackage = `${library}-dev`): Program {
  return { name, sources: ['harness.c', `${driver}.c`, `${name}.c`], library, debianPackage };
}

export const PROGRAMS = {
  libpmem: program('libpmem', 'calls', 'libpmem'),
  libpmem2: program('libpmem2', 'calls', 'libpmem2'),
  objects: program('objects', 'calls', 'libpmemobj'),
  locks: program('locks', 'calls', 'libpmemobj'),
  log: program('libpmemlog', 'calls', 'libpmemlog'),
  blocks: program('libpmemblk', 'calls', 'libpmemblk'),
  traue: program('traue', 'calls', 'libpmemobj'),
  hashmap: program('store_hashmap', 'requests', 'libpmemobj'),
  lmdb: program('store_lmdb', 'requests', 'lmdb', 'liblmdb-dev'),
  pmemkv: { ...program('store_pmemkv', 'requests', 'libpmemkv'), debianPackage: undefined },
} as const;

const timed = (plain: Program, name = plain.name): Program => ({ ...plain, name, flags: ['-DTIMED'] });

/** The study's forms of the call benchmarks: see timed.ts. */
export const TIMED_PROGRAMS = {
  libpmem: timed(PROGRAMS.libpmem, 'timed_libpmem'),
  libpmem2: timed(PROGRAMS.libpmem2, 'timed_libpmem2'),
  objects: timed(PROGRAMS.objects, 'timed_objects'),
  locks: timed(program('timed_locks', 'calls', 'libpmemobj')),
  range: timed(program('timed_range', 'calls', 'libpmemobj')),
} as const;

/** What makes PMDK and glibc act as on the modelled Intel servers, whatever the recording host is. */
export const PMDK_ENVIRONMENT: Readonly<Record<string, string>> = {
  PMEM_IS_PMEM_FORCE: '1',
  PMEM_WC_WORKAROUND: '1',
  // When memcpy and memset turn to string instructions, and memcpy to non-temporal stores.
  GLIBC_TUNABLES: Object.entries({ rep_movsb: 8192, rep_stosb: 2048, non_temporal: 2 ** 24 })
    .map(([name, bytes]) => `glibc.cpu.x86_${name}_threshold=${bytes}`)
    .join(':'),
  // Otherwise a function's first call includes the dynamic linker.
  LD_BIND_NOW: '1',
};
