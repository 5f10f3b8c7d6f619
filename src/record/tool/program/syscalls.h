/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

void before_syscall(ThreadId tid, UInt number, UWord *args, UInt count);
void after_syscall(ThreadId tid, UInt number, UWord *args, UInt count, SysRes result);
