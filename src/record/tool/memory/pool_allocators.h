/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

const void *pool_function_named(const HChar *symbol);
void on_pool_call(const void *function, Addr sp);
void finish_pool_call(UWord result);

/* While this is not 0, libpmemobj's indirect jumps are reported, since one of them enters a constructor. */
extern UInt constructors_awaited;
Bool may_enter_constructor(Addr pc);
void on_pool_jump(Addr target);
