/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

typedef struct PageTable PageTable;

typedef struct {
  struct File *file;
  Addr origin; /* where offset 0 of the file would be */
  PageTable *pages;
} Mapping;

typedef struct {
  UWord first, last;
  Mapping *mapping;
} Range;

/* What is still mapped of one mapping, in one piece. */
typedef struct {
  Span span;
  Addr origin; /* where offset 0 of the file would be */
  PageTable *pages;
} Mapped;

extern Span latest_region;

/* Steps to the next mapping that ends at or after `from`. */
Bool next_range(Range *range, Addr from);
#define FOR_EACH_RANGE(range) for (Range range = {0, ~0UL}; next_range(&range, range.last + 1);)

Bool find_pm(Addr address, SizeT size);
Bool find_mapped(Addr address, Mapped *found);
/* The first mapping that ends after the address. Its length is 0 if there is none. */
Span next_file_span(Addr from);
/* Without a mapping, the range is no longer a file's. */
void bind_mapping(Addr start, SizeT length, const Mapping *mapping);

static inline Bool is_file_pm(Addr address, SizeT size) {
  return LIKELY(address - latest_region.start < latest_region.length) || find_pm(address, size);
}
