import { userSite } from '../trace/sites.js';
import type { RecordOptions } from './options.js';

/** What the tool saw of one process, besides its events. */
export interface Observations {
  pmAccesses: number;
  fences: number;
  msyncs: number;
  mappedPm: boolean;
  usesPmdk: boolean;
  /** Indexes into `ops`. */
  matchedOps: Set<number>;
  /** Shared file mappings that `pm` left out. */
  ignoredFiles: Set<string>;
  /** The last instruction that Valgrind could not run: its first four bytes, and where it is. */
  undecoded?: { bytes: number; site: string };
  misnested: boolean;
  tooDeep: boolean;
}

const EVEX_PREFIX = 0x62;
const MASK_OPCODES = new Set([0x41, 0x42, 0x44, 0x45, 0x46, 0x47, 0x4a, 0x4b, 0x90, 0x91, 0x92, 0x93, 0x98, 0x99]);
const UD2 = 0x0b0f;

function isAvx512(bytes: number): boolean {
  const [first, , third, fourth] = [0, 8, 16, 24].map((shift) => (bytes >>> shift) & 0xff);
  return (
    first === EVEX_PREFIX || (first === 0xc5 && MASK_OPCODES.has(third)) || (first === 0xc4 && MASK_OPCODES.has(fourth))
  );
}

/** Why a process that did not exit stopped. The signal is known only for the first process. */
export function explainCut({ undecoded }: Observations, signal: string | null, failure?: string): string {
  if (failure) return `the recorder failed: ${failure}`;
  if (undecoded && (undecoded.bytes & 0xffff) !== UD2 && (signal ?? 'SIGILL') === 'SIGILL') {
    const where = userSite(undecoded.site);
    return isAvx512(undecoded.bytes)
      ? `the program ran an AVX-512 instruction at ${where}, which Valgrind cannot do; build it with -mno-avx512f`
      : `the program ran an instruction that Valgrind does not know at ${where}; build it without -march=native`;
  }
  return `the program was killed by ${signal ?? 'a signal'}`;
}

/** What a user should know about a trace, and what to do about it. */
export function diagnose(seen: Observations, { ops = [], pm = [] }: RecordOptions): string[] {
  const notes: string[] = [];
  if (!seen.mappedPm && seen.ignoredFiles.size > 0) {
    const files = [...seen.ignoredFiles].slice(0, 5).join(', ');
    notes.push(`no PM was seen: --pm ${pm.join(', ')} matches none of the files that the program mapped (${files})`);
  } else if (!seen.mappedPm) {
    notes.push('no PM was seen: the program mapped no file with MAP_SHARED; give it a pool, or record with --dram');
  }
  if (seen.usesPmdk && seen.msyncs > seen.fences) {
    notes.push(
      'PMDK fell back to msync, since its file is not on real PM; to record its flushes and fences, ' +
        'set PMEM_IS_PMEM_FORCE=1 (for libpmem2, PMEM2_FORCE_GRANULARITY=CACHE_LINE)',
    );
  }
  for (const glob of ops.filter((_, index) => !seen.matchedOps.has(index))) {
    notes.push(
      `no function matching --op ${glob} was called: check the name with nm; ` +
        'if it is inlined or stripped, build with -g -fno-inline or use the markers of pmscope.h',
    );
  }
  if (seen.misnested)
    notes.push('some PMSCOPE_BEGIN and PMSCOPE_END markers do not pair up within their --op function');
  if (seen.tooDeep) notes.push('operations nested more than 4096 deep were not recorded as operations');
  return notes;
}
