/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"
#include "base/thread.h"

Hook operation_hook(const HChar *symbol, Addr pc, UInt *label);
void on_operation(Place *entry, Addr sp, UWord label, UWord hook);
void begin_operation(UInt label, Bool is_marker, UInt ordinal);
void end_function(void);
void end_marker(UInt label); /* 0 for any */
void end_all_operations(void);
void disown_operations(void);
