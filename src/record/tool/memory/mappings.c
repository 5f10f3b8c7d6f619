/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where the files that count as PM are mapped. */
#include "memory/mappings.h"
#include "memory/filter.h"
#include "memory/watch.h"

Span latest_region;
static RangeMap *mappings;

Bool next_range(Range *range, Addr from) {
  while (mappings) {
    VG_(lookupRangeMap)(&range->first, &range->last, (UWord *)&range->mapping, mappings, from);
    if (range->mapping) return True;
    if (range->last == ~0UL) break;
    from = range->last + 1;
  }
  return False;
}

Bool find_pm(Addr address, SizeT size) {
  Range range;
  if (address >= file_span.start + file_span.length || address + size <= file_span.start) return False;
  if (!next_range(&range, address) || range.first >= address + size) return False;
  latest_region = (Span){range.first, range.last + 1 - range.first};
  return True;
}

Span next_file_span(Addr from) {
  Range range;
  return next_range(&range, from) ? (Span){range.first, range.last + 1 - range.first} : (Span){0, 0};
}

Bool find_mapped(Addr address, Mapped *found) {
  Range range;
  if (!next_range(&range, address) || range.first > address) return False;
  *found = (Mapped){{range.first, range.last + 1 - range.first}, range.mapping->origin, range.mapping->pages};
  return True;
}

void bind_mapping(Addr start, SizeT length, const Mapping *mapping) {
  if (!mappings) mappings = NEW_RANGE_MAP();
  VG_(bindRangeMap)(mappings, start, start + length - 1, (UWord)mapping);
  file_span = latest_region = (Span){0, 0};
  if (mapping) watch_in_filter(start, length);
  FOR_EACH_RANGE(range) {
    if (!file_span.length) file_span.start = range.first;
    file_span.length = range.last + 1 - file_span.start;
  }
  update_watched_span();
}
