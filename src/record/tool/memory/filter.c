/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A small direct-mapped cache for accesses outside PM. What hits it would hit any machine's nearest cache, so only its
 * misses are recorded. A line's first load and first store each count as one. */
#include "memory/filter.h"
#include "base/shadow.h"

#define WATCHED (1UL << 63)

Addr filter[STORE + 1][FILTER_LINES];

static inline Addr *entry_of(Kind kind, Addr address) {
  return &filter[kind][shadow_offset(address) / LINE_BYTES % FILTER_LINES];
}

static inline Bool holds(const Addr *entry, Addr line) {
  return (*entry & ~WATCHED) == line;
}

Bool is_in_filter(Addr address) {
  return holds(entry_of(LOAD, address), line_of(address));
}

/* An access may also reach into the range from the line before it. */
void watch_in_filter(Addr start, SizeT length) {
  for (Kind kind = LOAD; kind <= STORE; kind++) {
    if (length < FILTER_LINES * LINE_BYTES) {
      for (Addr line = line_of(start) - LINE_BYTES; line < start + length; line += LINE_BYTES)
        *entry_of(kind, line) |= WATCHED;
    } else {
      for (UInt i = 0; i < FILTER_LINES; i++) filter[kind][i] |= WATCHED;
    }
  }
}

void empty_filter(void) {
  __builtin_memset(filter, 0, sizeof filter);
}

void drop_from_filter(Addr address) {
  *entry_of(LOAD, address) = *entry_of(STORE, address) = 0;
}

Bool enters_filter(Kind kind, Addr line, Bool watched) {
  Addr *own = entry_of(kind, line), *other = entry_of(!kind, line);
  Bool misses = !holds(own, line);
  *own = watched ? line | WATCHED : line;
  if (misses && !holds(other, line)) *other = 0;
  return misses;
}

void drop_stores_from_filter(Addr address) {
  *entry_of(STORE, address) = 0;
}
