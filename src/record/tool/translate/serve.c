/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Code that answers the program in Valgrind's place: about its CPU and the time, and when it gives up its turn. */
#include "translate/serve.h"
#include "threads/spin.h"
#include "translate/decode.h"
#include "translate/ir.h"

enum { CPUID_FEATURES = 7, CLFLUSHOPT_AND_CLWB = 3 << 23 };

/* Valgrind switches threads when this counter runs out. */
void end_turn_unless(IRExpr *mask) {
  IRExpr *blocks_left = temporary(IRExpr_Get(GUEST(host_EvC_COUNTER), Ity_I32));
  add(IRStmt_Put(GUEST(host_EvC_COUNTER), binary(Iop_And32, blocks_left, mask)));
}

/* Valgrind's CPU has neither clflushopt nor clwb, and libraries that ask would fall back to clflush. */
void answer_cpuid(IRStmt *cpuid) {
  IRExpr *leaf = binary(Iop_32HLto64, unary(Iop_64to32, get_register(RCX)), unary(Iop_64to32, get_register(RAX)));
  IRExpr *asks = binary(Iop_CmpEQ64, leaf, word(CPUID_FEATURES));
  add(cpuid);
  IRExpr *added = temporary(IRExpr_ITE(asks, word(CLFLUSHOPT_AND_CLWB), word(0)));
  add(IRStmt_Put(register_offset(RBX), binary(Iop_Or64, get_register(RBX), added)));
}

static ULong read_time(void) {
  return __builtin_ia32_rdtsc();
}

/* Valgrind refuses rdtscp on a virtual machine whose cpuid hides it, though programs run it there all the same. */
void serve_rdtscp(const Instruction *instruction) {
  IRExpr *time = RESULT_OF(read_time, mkIRExprVec_0());
  add(IRStmt_Put(register_offset(RAX), unary(Iop_32Uto64, unary(Iop_64to32, time))));
  add(IRStmt_Put(register_offset(RDX), unary(Iop_32Uto64, unary(Iop_64HIto32, time))));
  add(IRStmt_Put(register_offset(RCX), word(0)));
  output->next = word((Addr)instruction->operand + 1);
}

/* Goes on after the request or system call, without Valgrind, unless `served` is 0. */
void go_on_if(IRExpr *served) {
  add(IRStmt_Exit(binary(Iop_CmpNE64, served, word(0)), Ijk_Boring, output->next->Iex.Const.con, GUEST(guest_RIP)));
}

/* sched_yield passes the turn to the next thread. The real call would leave that to the host's scheduler. */
void serve_yield(void) {
  IRExpr *number = get_register(RAX), *yields = binary(Iop_CmpEQ64, number, word(__NR_sched_yield));
  CALL(on_yield, yields, mkIRExprVec_0());
  add(IRStmt_Put(register_offset(RAX), temporary(IRExpr_ITE(yields, word(0), number))));
  end_turn_unless(temporary(IRExpr_ITE(yields, half_word(0), half_word(~0U))));
  add(IRStmt_Exit(yields, Ijk_Boring, output->next->Iex.Const.con, GUEST(guest_RIP)));
}
