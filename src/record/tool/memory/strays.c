/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells the driver what kind of memory a program flushes that is not PM, so that it can say how to record it. */
#include "memory/strays.h"
#include "base/thread.h"
#include "trace/sites.h"
#include "trace/stream.h"

/* As in src/record/observations.ts. */
typedef enum { HEAP, VARIABLE, PRIVATE_FILE, STRAY_KINDS } Stray;

static Stray kind_of_memory(Addr address, const NSegment *segment) {
  const HChar *object;
  if (is_on_a_stack(address) || VG_(DebugInfo_sect_kind)(&object, address) != Vg_SectUnknown) return VARIABLE;
  return segment->kind == SkFileC ? PRIVATE_FILE : HEAP;
}

void on_stray_flush(Place *place, Addr address) {
  static Bool noted[STRAY_KINDS];
  static Addr latest_start;
  const NSegment *segment = VG_(am_find_nsegment)(address);
  if (!segment || segment->start == latest_start) return;
  latest_start = segment->start;
  Stray kind = kind_of_memory(address, segment);
  if (!noted[kind]) write_note(NOTE_STRAY_FLUSH, kind, site_of(place), "");
  noted[kind] = True;
}
