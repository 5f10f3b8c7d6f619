/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Knows, byte by byte, which memory outside mapped files is PM. The trace gets only coarse regions for it, one for
 * each window of addresses, and an event that lies in one without being PM says so itself. */
#include "memory/heap_bytes.h"
#include "base/thread.h"
#include "memory/filter.h"
#include "memory/mappings.h"
#include "memory/shortcuts.h"
#include "memory/watch.h"
#include "trace/images.h"
#include "trace/sites.h"
#include "trace/stack.h"
#include "trace/stream.h"

enum { WINDOW_BITS = 32, CHUNK_BITS = 16, ADDRESS_BITS = 47 };
enum { CHUNK_BYTES = 1 << CHUNK_BITS, CHUNKS = 1 << (WINDOW_BITS - CHUNK_BITS) };

/* A bit a byte. A chunk with no PM is NULL, and all that are wholly PM share one. */
typedef struct {
  ULong bits[CHUNK_BYTES / 64];
} Chunk;

UChar dram_flag;
static Chunk **windows[1 << (ADDRESS_BITS - WINDOW_BITS)];
static Chunk whole;
static UInt label;

static ULong line_mask(Addr from, Addr to) {
  return (~0ULL >> (64 - (to - from))) << from % 64;
}

Bool find_heap_pm(Addr address, SizeT size) {
  Addr end = MIN(address + size, heap_span.start + heap_span.length);
  for (Addr at = MAX(address, heap_span.start), next; at < end; at = next) {
    Chunk **window = windows[at >> WINDOW_BITS];
    const Chunk *chunk = window ? window[(at >> CHUNK_BITS) % CHUNKS] : NULL;
    next = MIN(end, (at | (chunk ? 63 : CHUNK_BYTES - 1)) + 1);
    if (chunk && chunk->bits[at % CHUNK_BYTES / 64] & line_mask(at, next)) return True;
  }
  return False;
}

static void record_heap_region(Addr start, SizeT length) {
  skip_paused_instructions();
  UInt row = open_row(REGION, start, length, 0, instructions, instructions);
  slot->value[row] = start;
  slot->label[row] = label;
  commit_row(row);
}

/* Gives the heap what no file has of the range, as far as it lies in a window that is in use. */
void cover_with_heap(Addr start, SizeT length) {
  for (Addr end = start + length, next; label && start < end; start = next) {
    next = MIN(end, ((start >> WINDOW_BITS) + 1) << WINDOW_BITS);
    Span file = next_file_span(start);
    if (file.length && file.start <= start) {
      next = file.start + file.length;
      continue;
    }
    if (file.length) next = MIN(next, file.start);
    if (windows[start >> WINDOW_BITS]) record_heap_region(start, next - start);
  }
}

void repeat_heap_regions(void) {
  cover_with_heap(0, 1ULL << ADDRESS_BITS);
}

static void open_window(UWord number) {
  if (!label) {
    label = region_label("[heap]");
    dram_flag = FLAG_DRAM;
    VG_(memset)(&whole, 0xff, sizeof whole);
  }
  windows[number] = VG_(am_shadow_alloc)(CHUNKS * sizeof(Chunk *)); /* zeros, which cost nothing until touched */
  tl_assert2(windows[number], "out of memory");
  cover_with_heap(number << WINDOW_BITS, 1ULL << WINDOW_BITS);
}

static void mark_in_chunk(Chunk **chunk, Addr from, Addr to, Bool persistent) {
  Chunk *uniform = persistent ? &whole : NULL;
  if (*chunk == uniform) return;
  Bool shared = !*chunk || *chunk == &whole;
  if (to - from == CHUNK_BYTES) {
    if (!shared) VG_(free)(*chunk);
    *chunk = uniform;
    return;
  }
  if (shared) *chunk = VG_(memset)(NEW(Chunk), persistent ? 0 : 0xff, sizeof(Chunk));
  for (Addr next; from < to; from = next) {
    next = MIN(to, (from | 63) + 1);
    ULong *bits = &(*chunk)->bits[from % CHUNK_BYTES / 64];
    *bits = persistent ? *bits | line_mask(from, next) : *bits & ~line_mask(from, next);
  }
}

void mark_heap(Addr start, SizeT length, Bool persistent) {
  Addr end = start + length;
  if (length == 0 || (start | length | end) >> ADDRESS_BITS) return;
  for (Addr at = start, next; at < end; at = next) {
    UWord window = at >> WINDOW_BITS;
    if (!windows[window] && persistent) open_window(window);
    next = MIN(end, windows[window] ? (at | (CHUNK_BYTES - 1)) + 1 : (window + 1) << WINDOW_BITS);
    if (windows[window]) mark_in_chunk(&windows[window][(at >> CHUNK_BITS) % CHUNKS], at, next, persistent);
  }
  if (!persistent) return;
  watch_in_filter(start, length);
  heap_span = hull(heap_span, (Span){start, length});
  update_watched_span();
}

/* It may retranslate the program, so translated code must not call it. */
void declare_pm(Addr start, SizeT length, UInt site) {
  if (length == 0 || (start | length | (start + length)) >> ADDRESS_BITS) return;
  for (Addr at = start, end = start + length, next; at < end; at = next) {
    Span file = next_file_span(at);
    Bool in_file = file.length && file.start <= at;
    next = MIN(end, in_file ? file.start + file.length : file.length ? file.start : end);
    if (in_file) continue;
    Bool known = find_heap_pm(at, 1) && find_heap_pm(next - 1, 1);
    mark_heap(at, next - at, True);
    check_new_pm(at, next - at);
    note_once(NOTE_DECLARED, 0, "");
    if (is_on_stack_of(running->tid, at)) end_pm_with_frame((Span){at, next - at});
    if (!known) record_memory_image(at, next - at, False);
  }
  record_event(PERSISTENT, start, length, site);
}
