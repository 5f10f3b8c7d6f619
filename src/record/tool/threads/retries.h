/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"
#include "base/thread.h"

void watch_for_retries(Place *place, Addr address);
void end_cycle(Cycle *cycle);
void on_time_stamp(Place *place);
