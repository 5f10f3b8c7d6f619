/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

extern Bool coasts; /* whether code is translated without what only a recorded thread needs */

void start_coasting_early(void);
/* Whenever Valgrind leaves translated code. */
void after_run(ULong instructions_run);
