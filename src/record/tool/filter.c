/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A small direct-mapped cache for accesses outside PM. What hits it would hit any machine's nearest cache, so only its
 * misses are recorded. A line's first load and first store each count as one. */
#include "locks.h"
#include "timing.h"

#define WATCHED (1UL << 63)

Addr filter[STORE + 1][FILTER_LINES];

static inline Addr line_of(Addr address) {
  return address & ~(LINE_BYTES - 1UL);
}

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
      for (Addr line = line_of(start) - LINE_BYTES; line < start + length; line += LINE_BYTES) *entry_of(kind, line) |= WATCHED;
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

void filter_access(Place *place, Addr address, UInt taint) {
  Kind kind = place->kind == LOAD ? LOAD : STORE;
  Addr line = line_of(address), *own = entry_of(kind, address), *other = entry_of(!kind, address);
  if (!options.timing) return;
  Bool hits = holds(own, line), watched = spinners || may_hold_in_line(line) || is_pm(line, 2 * LINE_BYTES);
  *own = watched ? line | WATCHED : line;
  if (hits) return;
  if (!holds(other, line)) *other = 0;
  if (!paused) record_for_timing(place, kind == LOAD ? DRAM_LOAD : DRAM_STORE, line, taint, reference.address_time);
}

/* Valgrind lets a thread run for long, but on real cores another may take the line at any time. */
void filter_locked_access(Place *place, Addr address, UInt taint) {
  if (live_threads > 1) *entry_of(STORE, address) = 0;
  filter_access(place, address, taint);
}

/* The next thread has its own caches and its own history. */
void switch_reference(Thread *from, Thread *to) {
  if (from) {
    from->unaccounted_ticks = reference.started - reference.accounted;
    VG_(memcpy)(from->history, reference.history, sizeof reference.history);
  }
  reference.started = MAX(reference.started, reference.finished);
  reference.accounted = reference.started - to->unaccounted_ticks;
  VG_(memcpy)(reference.history, to->history, sizeof reference.history);
  empty_filter();
}
