/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"

/* The place's trait says whether it is PMDK's. */
UWord on_quick_request(Place *place, const UWord *args);
Bool on_request(ThreadId tid, UWord *args, UWord *result);
