/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI };

/* The block being built. Its code is flat: every operand is a constant or a temporary. */
extern IRSB *output;

/* Any integer as 64 bits, and NULL as 0. */
IRExpr *widened(IRExpr *value);
/* Returns the sum. */
IRExpr *increase(ULong *counter, IRExpr *count);

static inline void add(IRStmt *statement) {
  addStmtToIRSB(output, statement);
}

static inline IRExpr *temporary(IRExpr *expression) {
  IRTemp name = newIRTemp(output->tyenv, typeOfIRExpr(output->tyenv, expression));
  add(IRStmt_WrTmp(name, expression));
  return IRExpr_RdTmp(name);
}

static inline IRDirty *call(const HChar *name, void *function, IRExpr *guard, IRExpr **arguments) {
  IRDirty *dirty = unsafeIRDirty_0_N(0, name, VG_(fnptr_to_fnentry)(function), arguments);
  if (guard) dirty->guard = guard;
  return dirty;
}

static inline IRExpr *result_of(IRDirty *dirty) {
  dirty->tmp = newIRTemp(output->tyenv, Ity_I64);
  add(IRStmt_Dirty(dirty));
  return IRExpr_RdTmp(dirty->tmp);
}

#define CALL(function, guard, arguments) add(IRStmt_Dirty(call(#function, function, guard, arguments)))
#define RESULT_OF(function, arguments) result_of(call(#function, function, NULL, arguments))

static inline IRExpr *word(ULong value) {
  return IRExpr_Const(IRConst_U64(value));
}

static inline Bool is_word(const IRExpr *atom, ULong value) {
  return atom->tag == Iex_Const && atom->Iex.Const.con->tag == Ico_U64 && atom->Iex.Const.con->Ico.U64 == value;
}

static inline IRExpr *half_word(UInt value) {
  return IRExpr_Const(IRConst_U32(value));
}

static inline IRExpr *unary(IROp op, IRExpr *a) {
  return temporary(IRExpr_Unop(op, a));
}

static inline IRExpr *binary(IROp op, IRExpr *a, IRExpr *b) {
  return temporary(IRExpr_Binop(op, a, b));
}

static inline IRExpr *shifted(IRExpr *value, UChar bits) {
  return binary(Iop_Shr64, value, IRExpr_Const(IRConst_U8(bits)));
}

static inline IRExpr *plus(IRExpr *value, Long constant) {
  return constant ? binary(Iop_Add64, value, word(constant)) : value;
}

static inline IRExpr *variable(IRType type, const void *address) {
  return temporary(IRExpr_Load(Iend_LE, type, word((Addr)address)));
}

static inline void set_variable(const void *address, IRExpr *value) {
  add(IRStmt_Store(Iend_LE, word((Addr)address), value));
}

static inline UInt size_of(const IRExpr *data) {
  return sizeofIRType(typeOfIRExpr(output->tyenv, data));
}

static inline Int register_offset(Int number) {
  return GUEST(guest_RAX) + 8 * number;
}

static inline IRExpr *get_register(Int number) {
  return temporary(IRExpr_Get(register_offset(number), Ity_I64));
}
