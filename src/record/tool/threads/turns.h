/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

void switch_to(ThreadId tid);
void await_thread(Int kernel_id);
void track_threads(void);
void forget_other_threads(ThreadId survivor);
