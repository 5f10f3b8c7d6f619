/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"

void on_stray_flush(Place *place, Addr address);
