/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"
#include "memory/mappings.h"

enum { RECENT_PAGES = 1 << 16 };
extern UInt recent_pages[RECENT_PAGES];

UInt new_page_set(void);
PageTable *new_page_table(Int fd, ULong offset, SizeT length, UInt touched_in_file);
void forget_recent_pages(void);
void fault_in(Addr address, SizeT size, Place *place);

/* Whether an access to PM is known to need no call of fault_in. */
static inline Bool is_on_recent_page(Addr address, SizeT size) {
  UWord page = address / PAGE_BYTES;
  return recent_pages[page % RECENT_PAGES] == page / RECENT_PAGES + 1 && address % PAGE_BYTES + size <= PAGE_BYTES;
}
