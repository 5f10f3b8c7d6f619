/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "memory/mappings.h"
#include "memory/watch.h"

extern UChar dram_flag; /* for events outside PM: 0 until a region covers more than PM */

Bool find_heap_pm(Addr address, SizeT size);
void mark_heap(Addr start, SizeT length, Bool persistent);
void declare_pm(Addr start, SizeT length, UInt site);
void cover_with_heap(Addr start, SizeT length);
void repeat_heap_regions(void);

static inline Bool is_pm(Addr address, SizeT size) {
  return is_file_pm(address, size) || (heap_span.length && find_heap_pm(address, size));
}
