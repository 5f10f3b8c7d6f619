/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

extern Span watched_span;          /* accesses outside it go unreported */
extern Span file_span, heap_span; /* each holds all PM of its kind */
extern UInt spinners;             /* while a thread spins, every access is reported */

void update_watched_span(void);
