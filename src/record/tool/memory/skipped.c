/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps the trace true where stores, flushes and fences are left out of it:
 * - a skipped store becomes initial contents, and a recorded one that it overwrites need not persist;
 * - a skipped flush or fence that completes a recorded store becomes a hint;
 * - a recorded flush or fence that completes a skipped store is flagged, so that it does not look wasted. */
#include "memory/skipped.h"
#include "base/options.h"
#include "base/thread.h"
#include "memory/heap_bytes.h"
#include "trace/images.h"
#include "trace/sites.h"
#include "trace/stream.h"

enum { WORDS_IN_PAGE = PAGE_BYTES / 8, LONGEST_BRIDGED_GAP = 8, RECENT = 256 };

typedef struct Page {
  VgHashNode link;
  struct Page *next_stale;
  Bool listed;
  ULong skipped_lines, recorded_lines; /* those stored to and not yet flushed */
  ULong stale_words[WORDS_IN_PAGE / 64]; /* where the trace has old contents */
} Page;

static VgHashTable *pages;
static Page *stale_pages;
static UWord pages_with_recorded_lines;

static Page *page_at(Addr address, Bool create) {
  static Page *recent[RECENT];
  UWord key = address / PAGE_BYTES;
  Page **latest = &recent[key % RECENT];
  if (LIKELY(*latest && (*latest)->link.key == key)) return *latest;
  if (!pages && !create) return NULL;
  if (!pages) pages = VG_(HT_construct)("pmscope");
  Page *page = VG_(HT_lookup)(pages, key);
  if (!page && create) {
    page = VG_(memset)(VG_(perm_malloc)(sizeof *page, sizeof(Addr)), 0, sizeof *page);
    page->link.key = key;
    VG_(HT_add_node)(pages, page);
  }
  return page ? *latest = page : NULL;
}

static ULong line_bit(Addr address) {
  return 1ULL << address % PAGE_BYTES / LINE_BYTES;
}

#define FOR_EACH(unit, at, address, size) for (Addr at = (address) & ~((unit)-1UL); at < (address) + (size); at += (unit))

static void note_unseen_store(Addr address, SizeT size, Bool cached, Bool changes) {
  FOR_EACH(changes ? 8 : LINE_BYTES, at, address, size) {
    Page *page = page_at(at, True);
    if (cached) page->skipped_lines |= line_bit(at);
    if (!changes) continue;
    ULong *words = &page->stale_words[at % PAGE_BYTES / 8 / 64], bit = 1ULL << at / 8 % 64;
    if (UNLIKELY(page->recorded_lines & line_bit(at)) && !(*words & bit))
      record_event(CLEAN, MAX(at, address), MIN(at + 8, address + size) - MAX(at, address), 0);
    *words |= bit;
    if (page->listed) continue;
    page->listed = True;
    page->next_stale = stale_pages;
    stale_pages = page;
  }
}

void note_skipped_store(Addr address, SizeT size, Bool cached) {
  note_unseen_store(address, size, cached, True);
  running->fence_serves_skipped |= !cached;
}

/* What calloc zeroes and realloc copies is in the cache, so a flush of it has work to do. */
void note_allocator_stores(Addr address, SizeT size, Bool copied) {
  note_unseen_store(address, size, True, copied);
  if (!paused) record_skipped_contents();
}

static void set_recorded_lines(Page *page, ULong lines) {
  pages_with_recorded_lines += (lines != 0) - (page->recorded_lines != 0);
  page->recorded_lines = lines;
}

void note_recorded_store(Addr address, SizeT size, Bool cached) {
  running->fence_serves_recorded |= !cached;
  if (cached) FOR_EACH(LINE_BYTES, at, address, size) {
      Page *page = page_at(at, True);
      set_recorded_lines(page, page->recorded_lines | line_bit(at));
    }
}

Bool has_unflushed_stores(void) {
  return pages_with_recorded_lines > 0;
}

typedef struct {
  Bool skipped, recorded;
} Flushed;

static Flushed flush_line(Addr address) {
  Page *page = page_at(address, False);
  if (!page) return (Flushed){False, False};
  ULong bit = line_bit(address);
  Flushed found = {(page->skipped_lines & bit) != 0, (page->recorded_lines & bit) != 0};
  page->skipped_lines &= ~bit;
  set_recorded_lines(page, page->recorded_lines & ~bit);
  return found;
}

void skip_fence(Place *place) {
  if (running->fence_serves_recorded) record_event(FENCE_HINT, 0, 0, place ? site_of(place) : calling_site());
  running->fence_serves_recorded = running->fence_serves_skipped = False;
}

void skip_flush(Place *place, Addr address) {
  running->fence_serves_skipped |= place->kind != CLFLUSH;
  if (!flush_line(address).recorded) return;
  record_event(FLUSH_HINT, address, 1, site_of(place));
  if (place->kind == CLFLUSH) record_event(FENCE_HINT, 0, 0, site_of(place));
  else running->fence_serves_recorded = True;
}

void skip_sync(Addr address, SizeT size) {
  if (!has_unflushed_stores()) return;
  record_event(FLUSH_HINT, address, VG_PGROUNDUP(size), calling_site());
  running->fence_serves_recorded = True;
  skip_fence(NULL);
}

UChar note_recorded_flush(Kind kind, Addr address) {
  running->fence_serves_recorded |= kind != CLFLUSH && options.only_ops;
  return flush_line(address).skipped ? FLAG_AFTER_SKIP : 0;
}

UChar note_recorded_fence(void) {
  UChar flags = running->fence_serves_skipped ? FLAG_AFTER_SKIP : 0;
  running->fence_serves_recorded = running->fence_serves_skipped = False;
  return flags;
}

/* An image makes what it covers durable, so it spans a gap only in a page where no recorded store is waiting. */
static void record_stale_words(Page *page) {
  Addr base = page->link.key * PAGE_BYTES, start = 0, end = 0;
  SizeT bridged = page->recorded_lines ? 0 : 8 * LONGEST_BRIDGED_GAP;
  for (UInt i = 0; i < COUNT_OF(page->stale_words); i++) {
    for (ULong *words = &page->stale_words[i]; *words; *words &= *words - 1) {
      Addr word = base + 8 * (64 * i + __builtin_ctzll(*words));
      if (!is_pm(word, 8)) continue;
      if (end && word > end + bridged) record_memory_image(start, end - start, True);
      if (!end || word > end + bridged) start = word;
      end = word + 8;
    }
  }
  if (end) record_memory_image(start, end - start, True);
}

void record_skipped_contents(void) {
  for (; stale_pages; stale_pages = stale_pages->next_stale) {
    stale_pages->listed = False;
    record_stale_words(stale_pages);
  }
}
