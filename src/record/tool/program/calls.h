/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"

void pop_hook(void);
void on_call(Place *call, Addr sp);
void on_tail_call(Place *jump, Addr sp);
void on_return(Addr sp, UWord result);
void on_signal(ThreadId tid, Int number, Bool alternate_stack);
