/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Recording only a part of a run, so that what is left out cannot make the rest look wrong. */
#pragma once
#include "recorder.h"

/* window.c */
void pause_all_threads(Bool pause);
void refresh_pause(void);
/* For a thread's outermost operation. */
void enter_operation(void);
void leave_operation(void);
Bool is_window_over(void);
/* Whether waits between threads are recorded: those between two recorded operations order them. */
Bool records_edges(void);
/* Whether any thread is recorded now, or has been since the last call of this. */
Bool has_just_recorded(void);
/* How many outermost operations have begun, up to the last that is recorded. */
extern ULong calls_seen;
void note_calls_seen(void);

/* skipped.c */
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
