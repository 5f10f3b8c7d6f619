/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The events that only a replay reads. */
#include "trace/timing_events.h"
#include "base/reference.h"
#include "base/shadow.h"
#include "base/thread.h"
#include "trace/sites.h"
#include "trace/stream.h"
#include "trace/taints.h"

/* The instruction stays in the gap. Without a place, the event is the running function's. */
void record_for_timing(Place *place, Kind kind, Addr line, UInt taint, ULong ready) {
  UInt site = place ? site_of(place) : calling_site();
  ULong reached = instructions + (place ? place->ordinal - (place->kind == RMW) : 0);
  reference.address_time = ready;
  UInt row = open_row(kind, line, line ? LINE_BYTES : 0, site, reached, reached);
  slot->dep[row] = distance_to(taint);
  commit_row(row);
  if (kind != DRAM_LOAD) return;
  /* Later loads from the line go unrecorded, but wait for it as this one does. */
  UChar *words = &taints[shadow_offset(line) & ~(LINE_BYTES - 1UL)];
  for (UInt at = 0; at < LINE_BYTES; at += 8) *(UInt *)&words[at] = next_load;
  count_load();
}

void restart_reference(UInt cycles) {
  ULong jump = (slot->wait[slot->rows - 1] + cycles) * TICKS;
  reference.started += jump;
  reference.accounted += jump;
}

/* One right after another orders nothing more, so a program that polls the clock does not fill the trace. */
void record_lfence(Place *place) {
  UInt last = slot->rows - 1;
  if (paused || (slot->rows && slot->kind[last] == LFENCE && slot->thread[last] == running->number)) return;
  ULong reached = instructions + (place ? place->ordinal : 0);
  commit_row(open_row(LFENCE, 0, 0, place ? site_of(place) : calling_site(), reached - 1, reached));
  restart_reference(0);
}
