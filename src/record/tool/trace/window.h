/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

extern Bool paused_by_marker;
extern Bool has_resumed; /* set whenever a pause ends */
extern UInt threads_in_window;
/* How many outermost operations have begun, up to the last that is recorded. */
extern ULong calls_seen;

/* Counts an outermost operation, and says whether it opens the window for its thread. */
Bool admits_call(void);
Bool is_window_over(void);
/* Whether waits between threads are recorded: those between two recorded operations order them. */
Bool records_edges(void);
/* Whether any thread is recorded now, or has been since the last call of this. */
Bool has_just_recorded(void);
void note_calls_seen(void);
