/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the parts that rewrite Valgrind's intermediate code share. */
#pragma once
#include "locks.h"

/* Valgrind's code cannot tell these apart, or leaves them out, so they are read from the instruction's bytes. */
typedef enum {
  PLAIN, FLUSHES, FENCES, PREFETCHES, STREAMS, LOCKED, REPEATS_BYTES, REPEATS_WORDS, PAUSES, IDENTIFIES_CPU,
  ORDERS_LOADS, READS_TIME, READS_TIME_IN_ORDER,
  /* Valgrind lacks these, or only pretends: see emulate.c. */
  COMMITS, MOVES_WORD, MOVES_LINE, BEGINS_TRANSACTION, ENDS_TRANSACTION, ABORTS_TRANSACTION, TESTS_TRANSACTION,
} Class;

typedef struct {
  Class class;
  Kind kind; /* of a flush, fence or prefetch */
  Atomic atomic;
  UChar rex, segment;
  Bool short_address;
  const UChar *operand; /* the ModRM byte */
} Instruction;

enum { REX_B = 1, REX_X = 2, REX_R = 4, REX_W = 8 };
enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI };

/* decode.c */
Instruction decode(Addr pc);
typedef struct {
  IRExpr *address;
  Int registers[2]; /* the offsets of those that it is made of */
  UInt register_count;
  Addr next; /* where the next instruction starts */
} Operand;
/* Adds code for the address of the memory operand. */
Operand memory_operand(const Instruction *instruction);

/* instrument.c: for the instruction in hand. */
Place *make_place(Kind kind, UInt size);
IRExpr *new_place(Kind kind, UInt size);
IRExpr *widened(IRExpr *value);
void prepare_to_leave(void);

/* latency.c */
typedef enum { ANY_UNIT, DIVIDER, VECTOR_UNIT } Unit;
typedef struct {
  Int latency; /* in ticks */
  Unit unit;
} Cost;
Cost cost_of(IROp op, IRType result, IRType operand, Bool is_unary);

/* chains.c: to publish a time is to store it in `reference`, where the functions that record events find it. */
void start_chains(const IRSB *block, Int shadow_offset);
void start_timed_instruction(void);
void propagate_times(const IRStmt *statement);
/* These return the argument for time_at, and put the rest of the time into the place. */
IRExpr *pass_address_time(Place *place, const IRExpr *address);
IRExpr *pass_operand_time(Place *place, const Operand *operand);
IRExpr *pass_finish_time(Place *place);
void publish_branch_time(const IRExpr *condition);
void publish_finish(void);
/* Before each way out of the block. `jumps` says whether it is by a jump, which wastes part of a cycle. */
void save_times(IRExpr *instruction_count, IRExpr *jumps);

/* timing_code.c */
void publish_condition(const IRExpr *condition);
void predict(IRExpr *outcome);
IRExpr *misses_filter(Kind kind, IRExpr *address);

/* emulate.c */
/* Ends the block with the instruction, if it is one that Valgrind cannot do. Says whether it was. */
Bool emulate(const Instruction *instruction, Addr pc);
/* Ends the block, to go on at `pc` once all translations have been thrown away. */
void translate_again_from(Addr pc);
void log_store(const IRStmt *statement);

/* serve.c */
void end_turn_unless(IRExpr *mask);
void answer_cpuid(IRStmt *cpuid);
void serve_rdtscp(const Instruction *instruction);
void go_on_if(IRExpr *served);
void serve_yield(void);

/* inlined.c: for the instruction whose mark is statement `at`. Says whether it has ended the block. */
Bool follow_inlined_operations(const IRSB *block, Int at, const Instruction *instruction);

/* dependence.c: a taint is a 32-bit expression, or NULL for none. */
enum { GENERAL_REGISTERS = 16, TRACKED_REGISTERS = 32, UNTRACKED = -1 };
Int register_at(Int offset);
Bool replaces_register(Int offset, const IRExpr *data);
void start_taints(const IRSB *block, Int shadow_offset);
IRExpr *taint_of(const IRExpr *expression);
IRExpr *operand_taint(const Operand *operand);
IRExpr *shadow_offset_of(IRExpr *address, UInt displacement);
void propagate_taints(const IRStmt *statement);
void save_taints(void);

/* blocks.c */
Bool is_spin_loop(const IRSB *block, Addr start);
Bool is_annotation(const IRSB *block, Addr start);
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

static inline IRExpr *shadow_entry(const void *table, IRExpr *address, UInt displacement) {
  return plus(shadow_offset_of(address, displacement), (Addr)table);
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
