/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/shadow.h"
#include "translate/decode.h"
#include "translate/ir.h"

/* A taint is a 32-bit expression, or NULL for none. */
enum { GENERAL_REGISTERS = 16, TRACKED_REGISTERS = 32, UNTRACKED = -1 };

Int register_at(Int offset);
Bool replaces_register(Int offset, const IRExpr *data);
void start_taints(const IRSB *block, Int shadow_offset);
IRExpr *taint_of(const IRExpr *expression);
IRExpr *operand_taint(const Operand *operand);
IRExpr *shadow_offset_of(IRExpr *address, UInt displacement);
void propagate_taints(const IRStmt *statement);
void save_taints(void);

static inline IRExpr *shadow_entry(const void *table, IRExpr *address, UInt displacement) {
  return plus(shadow_offset_of(address, displacement), (Addr)table);
}
