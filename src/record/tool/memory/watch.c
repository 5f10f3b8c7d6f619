/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which accesses translated code reports, where it has no filter to ask. */
#include "memory/watch.h"
#include "base/options.h"

Span watched_span, file_span, heap_span;
UInt spinners;

void update_watched_span(void) {
  Span pm = hull(file_span, heap_span);
  if (options.dram || spinners) watched_span = (Span){0, ~0UL};
  else watched_span = pm.length ? (Span){pm.start - LINE_BYTES, pm.length + LINE_BYTES} : pm;
}
