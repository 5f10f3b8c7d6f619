/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"

void note_skipped_store(Addr address, SizeT size, Bool cached);
void note_allocator_stores(Addr address, SizeT size, Bool copied);
void note_recorded_store(Addr address, SizeT size, Bool cached);
void skip_flush(Place *place, Addr address);
void skip_fence(Place *place);
void skip_sync(Addr address, SizeT size);
/* Both return the flags for the event. */
UChar note_recorded_flush(Kind kind, Addr address);
UChar note_recorded_fence(void);
Bool has_unflushed_stores(void);
void record_skipped_contents(void);
