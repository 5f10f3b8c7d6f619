/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"

/* `time` is for time_at: when a load's address is ready, or when all before a store is done. */
void on_load(Place *place, Addr address, UWord taint, ULong time);
void on_coasting_load(Place *place, Addr address);
void on_store(Place *place, Addr address, UWord taint, ULong time);
void on_rmw(Place *place, Addr address, UWord taint, ULong old);
void on_string(Place *place, Addr address, UWord taint, ULong time);
void on_prefetch(Place *place, Addr address, UWord taint, ULong time);
void on_flush(Place *place, Addr address, UWord taint);
void on_fence(Place *place);
void on_kernel_write(CorePart part, ThreadId tid, Addr address, SizeT size);
