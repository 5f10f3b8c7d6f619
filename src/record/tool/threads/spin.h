/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/thread.h"

extern UInt spin_mask; /* 0 when a turn of a spin loop should end the thread's turn */

void on_spin(void);
void on_yield(void);
void watch_access(Addr address, UInt size, Bool changes);
void resume_spin(void);
void stop_spin(Thread *thread);
