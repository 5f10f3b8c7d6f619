/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

void pause_all_threads(Bool pause);
void refresh_pause(void);
/* For a thread's outermost operation. */
void enter_operation(void);
void leave_operation(void);
