/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What every part of the tool shares. Valgrind runs one thread at a time, so nothing in the tool is locked. */
#pragma once
#include "pub_tool_basics.h"

#include "libvex_guest_amd64.h"
#include "pub_tool_aspacemgr.h"
#include "pub_tool_debuginfo.h"
#include "pub_tool_hashtable.h"
#include "pub_tool_libcassert.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_libcprint.h"
#include "pub_tool_libcproc.h"
#include "pub_tool_machine.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_rangemap.h"
#include "pub_tool_seqmatch.h"
#include "pub_tool_threadstate.h"
#include "pub_tool_tooliface.h"
#include "pub_tool_vki.h"
#include "pub_tool_vkiscnums.h"
#include "pub_tool_xarray.h"

#define GUEST(field) ((Int) __builtin_offsetof(VexGuestAMD64State, field))
#define NEW(type) ((type *)VG_(calloc)("pmscope", 1, sizeof(type)))
#define NEW_LIST(type) VG_(newXA)(VG_(malloc), "pmscope", VG_(free), sizeof(type))
#define NEW_RANGE_MAP() VG_(newRangeMap)(VG_(malloc), "pmscope", VG_(free), 0)
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* As in src/trace/kinds.ts. */
typedef enum {
  LOAD, STORE, NTSTORE, RMW, PREFETCH, CLFLUSH, CLFLUSHOPT, CLWB, SFENCE = 9, MFENCE, PCOMMIT, MSYNC, BEGIN, END, REGION,
  ACQUIRE, RELEASE, UNMAP = 19, IMAGE, TX_BEGIN, TX_END, TX_ADD, TX_REMOVE, TX_IGNORE, CLEAN, VOLATILE, PERSISTENT,
  COMPUTE = 31, LFENCE, FAULT, ALLOC, FREE, TX_JOIN, TX_LEAVE, FLUSH_HINT, FENCE_HINT, XBEGIN, XEND,
  MISPREDICT, DRAM_LOAD, DRAM_STORE, SYSCALL, POOL_ALLOC, POOL_FREE,
} Kind;
enum { FLAG_KERNEL = 2, FLAG_UNWRITTEN = 8, FLAG_HUGE_PAGE = 16, FLAG_DRAM = 32, FLAG_WHOLE = 64, FLAG_AFTER_SKIP = 128 };
enum { LINE_BYTES = 64, PAGE_BYTES = 4096 };

typedef struct {
  Addr start;
  SizeT length;
} Span;

static inline Span hull(Span a, Span b) {
  if (!a.length || !b.length) return a.length ? a : b;
  Addr start = MIN(a.start, b.start);
  return (Span){start, MAX(a.start + a.length, b.start + b.length) - start};
}

static inline Addr line_of(Addr address) {
  return address & ~(LINE_BYTES - 1UL);
}

static inline UWord hash_text(UWord hash, const HChar *text) {
  for (; *text; text++) hash = (hash + *text) * 0x100000001b3UL;
  return hash;
}
