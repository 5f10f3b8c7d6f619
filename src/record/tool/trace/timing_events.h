/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"

void record_for_timing(Place *place, Kind kind, Addr line, UInt taint, ULong ready);
/* Lets nothing start until `cycles` after the latest event's wait. A replay adds that time itself. */
void restart_reference(UInt cycles);
void record_lfence(Place *place);
