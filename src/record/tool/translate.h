/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the parts that rewrite Valgrind's intermediate code share. */
#pragma once
#include "recorder.h"

/* Valgrind's code cannot tell these apart, or leaves them out, so they are read from the instruction's bytes. */
typedef enum {
  PLAIN, FLUSHES, FENCES, PREFETCHES, STREAMS, LOCKED, REPEATS_BYTES, REPEATS_WORDS, PAUSES, IDENTIFIES_CPU,
  ORDERS_LOADS, READS_TIME_IN_ORDER,
} Class;

typedef struct {
  Class class;
  Kind kind; /* of a flush, fence or prefetch */
  UChar rex, segment;
  Bool short_address;
  const UChar *operand; /* the ModRM byte */
} Instruction;

enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI };

/* decode.c */
Instruction decode(Addr pc);
/* Adds code for the address of the memory operand. Also gives its taint, and where the next instruction starts. */
IRExpr *operand_address(const Instruction *instruction, IRExpr **taint, Addr *next);

/* dependence.c: a taint is a 32-bit expression, or NULL for none. */
void start_taints(const IRSB *block, Int shadow_offset);
IRExpr *taint_of(const IRExpr *expression);
IRExpr *register_taint(Int offset);
IRExpr *join_taints(IRExpr *a, IRExpr *b);
void propagate_taints(const IRStmt *statement);
void save_taints(void);

/* blocks.c */
Bool is_spin_loop(const IRSB *block, Addr start);
Bool is_tail_call(Addr jump, const IRExpr *target);
Bool *find_needless_puts(const IRSB *block);
Bool *find_stack_addresses(const IRSB *block);

/* The block being built. Its code is flat: every operand is a constant or a temporary. */
extern IRSB *output;

static inline void add(IRStmt *statement) {
  addStmtToIRSB(output, statement);
}

static inline IRExpr *temporary(IRExpr *expression) {
  IRTemp name = newIRTemp(output->tyenv, typeOfIRExpr(output->tyenv, expression));
  add(IRStmt_WrTmp(name, expression));
  return IRExpr_RdTmp(name);
}

static inline IRExpr *word(ULong value) {
  return IRExpr_Const(IRConst_U64(value));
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

static inline IRExpr *variable(IRType type, const void *address) {
  return temporary(IRExpr_Load(Iend_LE, type, word((Addr)address)));
}

static inline Int register_offset(Int number) {
  return GUEST(guest_RAX) + 8 * number;
}

static inline IRExpr *get_register(Int number) {
  return temporary(IRExpr_Get(register_offset(number), Ity_I64));
}
