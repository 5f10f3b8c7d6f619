/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

Bool is_spin_loop(const IRSB *block, Addr start);
Bool is_annotation(const IRSB *block, Addr start);
Bool is_tail_call(Addr jump, const IRExpr *target);
Bool *find_needless_puts(const IRSB *block);
Bool *find_stack_addresses(const IRSB *block);
