/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/thread.h"

Hook sync_hook(const HChar *symbol);
void on_sync_call(UWord hook, Addr sp, UWord first, UWord second);
void finish_sync_call(const Frame *frame, Int result);
void sync_edge(Kind kind, Addr object);
