/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"

/* Returns False for a request that needs answer_annotation. */
Bool annotate(Place *place, const UWord *args);
UWord answer_annotation(Place *place, const UWord *args);
/* Before an executed flush or fence is recorded. */
void withdraw_announcement(Kind kind, Addr address);
extern Bool has_announced;
