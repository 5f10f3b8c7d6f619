/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records the first access to each page of a mapping. Which size of page a machine has is not known yet, so both are. */
#include "memory/faults.h"
#include "base/thread.h"
#include "memory/mappings.h"
#include "trace/images.h"
#include "trace/sites.h"
#include "trace/stream.h"

enum { HUGE_PAGE_BYTES = 2 << 20, SMALL_PER_HUGE = HUGE_PAGE_BYTES / PAGE_BYTES };

/* The small pages of one huge page that are in a set. The key is the set's number, then the page's in its file. */
typedef struct {
  VgHashNode node;
  ULong pages[SMALL_PER_HUGE / 64];
} HugePage;

struct PageTable {
  UInt touched, touched_in_file; /* sets of pages: through this mapping, and through any */
  XArray *data;                  /* the extents that the file had data for when it was mapped, in order */
};

UInt recent_pages[RECENT_PAGES];
static VgHashTable *huge_pages;

UInt new_page_set(void) {
  static UInt sets;
  if (!huge_pages) huge_pages = VG_(HT_construct)("pmscope");
  return sets++;
}

void forget_recent_pages(void) {
  VG_(memset)(recent_pages, 0, sizeof recent_pages);
}

PageTable *new_page_table(Int fd, ULong offset, SizeT length, UInt touched_in_file) {
  PageTable *table = NEW(PageTable);
  *table = (PageTable){new_page_set(), touched_in_file, find_data(fd, offset, offset + length)};
  return table;
}

static Bool has_data(const PageTable *table, ULong from, ULong to) {
  Word low = 0, count = VG_(sizeXA)(table->data);
  for (Word high = count; low < high;) {
    Word middle = (low + high) / 2;
    if (((const Extent *)VG_(indexXA)(table->data, middle))->to <= from) low = middle + 1;
    else high = middle;
  }
  return low < count && ((const Extent *)VG_(indexXA)(table->data, low))->from < to;
}

typedef enum { NOTHING_NEW, NEW_PAGE, NEW_HUGE_PAGE } Novelty;

static Novelty add_page(UInt set, ULong offset) {
  UWord key = (UWord)set << 32 | offset / HUGE_PAGE_BYTES;
  HugePage *huge = VG_(HT_lookup)(huge_pages, key);
  Novelty novelty = huge ? NEW_PAGE : NEW_HUGE_PAGE;
  if (!huge) {
    huge = NEW(HugePage);
    huge->node.key = key;
    VG_(HT_add_node)(huge_pages, huge);
  }
  UInt page = offset % HUGE_PAGE_BYTES / PAGE_BYTES;
  if (huge->pages[page / 64] >> page % 64 & 1) return NOTHING_NEW;
  huge->pages[page / 64] |= 1ULL << page % 64;
  return novelty;
}

static void record_fault(const Mapped *mapped, ULong offset, SizeT page_bytes, Bool first_in_file, Place *place) {
  ULong start = mapped->span.start - mapped->origin, page = offset - offset % page_bytes;
  ULong from = MAX(page, start), to = MIN(page + page_bytes, start + mapped->span.length);
  ULong before = place ? instructions + place->ordinal - 1 : instructions;
  UInt row = open_row(FAULT, mapped->origin + from, to - from, place ? site_of(place) : calling_site(), before, before);
  if (first_in_file && !has_data(mapped->pages, from, to)) slot->flags[row] = FLAG_UNWRITTEN;
  if (page_bytes == HUGE_PAGE_BYTES) slot->flags[row] |= FLAG_HUGE_PAGE;
  commit_row(row);
  running->progress++;
}

/* Comes before the access's own event. `place` is NULL for the kernel's. Pages that a pause touches never fault. */
void fault_in(Addr address, SizeT size, Place *place) {
  Mapped mapped;
  for (UWord page = address / PAGE_BYTES; page <= (address + size - 1) / PAGE_BYTES; page++) {
    recent_pages[page % RECENT_PAGES] = page / RECENT_PAGES + 1;
    if (!find_mapped(page * PAGE_BYTES, &mapped)) continue;
    ULong offset = page * PAGE_BYTES - mapped.origin;
    Novelty in_mapping = add_page(mapped.pages->touched, offset);
    if (!in_mapping) continue;
    Novelty in_file = add_page(mapped.pages->touched_in_file, offset);
    if (paused) continue;
    if (in_mapping == NEW_HUGE_PAGE) record_fault(&mapped, offset, HUGE_PAGE_BYTES, in_file == NEW_HUGE_PAGE, place);
    record_fault(&mapped, offset, PAGE_BYTES, in_file != NOTHING_NEW, place);
  }
}
