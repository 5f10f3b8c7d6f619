/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Rewrites each block of the program so that it counts its instructions and reports its events. */
#include "translate/instrument.h"
#include "base/options.h"
#include "base/origins.h"
#include "base/reference.h"
#include "base/thread.h"
#include "memory/allocators.h"
#include "memory/pool_allocators.h"
#include "program/accesses.h"
#include "program/calls.h"
#include "program/kernel.h"
#include "program/requests.h"
#include "threads/coasting.h"
#include "threads/operations.h"
#include "threads/retries.h"
#include "threads/spin.h"
#include "threads/sync.h"
#include "trace/names.h"
#include "trace/sites.h"
#include "trace/stack.h"
#include "trace/stream.h"
#include "trace/timing_events.h"
#include "translate/blocks.h"
#include "translate/chains.h"
#include "translate/decode.h"
#include "translate/dependence.h"
#include "translate/emulate.h"
#include "translate/inlined.h"
#include "translate/ir.h"
#include "translate/position.h"
#include "translate/reports.h"
#include "translate/serve.h"
#include "translate/timing_code.h"

enum { LONGEST_INSTRUCTION = 15 };

static Bool may_have_inlined_operations;

/* Valgrind may turn a branch round, so that it leaves the block early by going on to `following`. */
static void before_exit(const IRStmt *exit, Addr following) {
  IRExpr *guard = exit->Ist.Exit.guard;
  if (exit->Ist.Exit.jk == Ijk_SigSEGV) return; /* as for a load that faults, the block goes uncounted */
  Bool is_fault = exit->Ist.Exit.jk != Ijk_Boring;
  if (is_fault || !position.is_timed || position.instruction.class != PLAIN) return prepare_exit(NULL, is_fault);
  publish_condition(guard);
  prepare_exit(exit->Ist.Exit.dst->Ico.U64 == following ? unary(Iop_Not1, guard) : guard, False);
  predict(unary(Iop_1Uto64, guard));
}

static void report_spin(IRExpr *guard) {
  CALL(on_spin, guard, mkIRExprVec_0());
  IRExpr *mask = variable(Ity_I32, &spin_mask);
  end_turn_unless(guard ? temporary(IRExpr_ITE(guard, mask, half_word(~0U))) : mask);
}

static void report_entry(void) {
  static HChar symbol[LONGEST_SYMBOL];
  const HChar *found;
  UInt label;
  if (!VG_(get_fnname_if_entry)(VG_(current_DiEpoch)(), position.pc, &found)) return;
  VG_(snprintf)(symbol, sizeof symbol, "%s", found); /* the next look-up overwrites it */
  survey_function(symbol, position.pc);
  Hook sync = sync_hook(symbol), operation = operation_hook(symbol, position.pc, &label);
  const void *allocator = allocator_named(symbol);
  if (operation)
    CALL(on_operation, NULL, mkIRExprVec_4(new_place(BEGIN, 0), get_register(RSP), word(label), word(operation)));
  if (sync) CALL(on_sync_call, NULL, mkIRExprVec_4(word(sync), get_register(RSP), get_register(RDI), get_register(RSI)));
  const void *pool_function = pool_function_named(symbol);
  if (pool_function) CALL(on_pool_call, NULL, mkIRExprVec_2(word((Addr)pool_function), get_register(RSP)));
  if (allocator)
    CALL(on_allocator_call, NULL, mkIRExprVec_6(word((Addr)allocator), new_place(ALLOC, 0), get_register(RSP),
                                                get_register(RDI), get_register(RSI), get_register(RDX)));
}

/* Says whether the block goes on. */
static Bool start_instruction(const IRSB *block, Int at) {
  position.pc = block->stmts[at]->Ist.IMark.addr;
  position.instruction = decode(position.pc);
  position.uncounted += position.is_counted && !repeats();
  if (position.is_timed && !repeats()) start_timed_instruction();
  if (position.is_timed && position.instruction.class != PLAIN) publish_finish();
  report_entry();
  if (may_have_inlined_operations && follow_inlined_operations(block, at, &position.instruction)) return False;
  if (position.instruction.class == FENCES) {
    CALL(on_fence, NULL, mkIRExprVec_1(new_place(position.instruction.kind, 0)));
    if (threaded) end_turn_unless(variable(Ity_I32, &fence_mask));
  } else if (position.instruction.class == ORDERS_LOADS || position.instruction.class == READS_TIME_IN_ORDER) {
    CALL(record_lfence, NULL, mkIRExprVec_1(new_place(LFENCE, 0)));
  } else if (position.instruction.class == READS_TIME) {
    CALL(on_time_stamp, NULL, mkIRExprVec_1(new_place(0, 0)));
  } else if (position.instruction.class == PREFETCHES) {
    report_operand();
  } else if (repeats()) {
    /* Valgrind comes by once an element; about 32 bytes count as an instruction, and take a cycle. */
    IRExpr *rest = binary(Iop_And64, get_register(RCX), word(position.instruction.class == REPEATS_BYTES ? 31 : 3));
    IRExpr *counts = unary(Iop_1Uto64, binary(Iop_CmpEQ64, rest, word(0)));
    increase(&instructions, counts);
    if (position.is_timed) increase(&reference.started, binary(Iop_Mul64, counts, word(TICKS)));
  }
  return !emulate(&position.instruction, position.pc);
}

static void on_undecoded(Place *place) {
  write_note(NOTE_UNDECODED, *(const UInt *)place->pc, site_of(place), "");
}

static Bool pushes_return_address(const IRSB *block, const IRStmt *statement, Addr following) {
  return block->jumpkind == Ijk_Call && statement->tag == Ist_Store && is_word(statement->Ist.Store.data, following);
}

static void finish_block(void) {
  IRJumpKind jump = output->jumpkind;
  /* Valgrind gives up at clwb and clflushopt, and rounds clflush's address. Each ends its block. */
  if (position.instruction.class == FLUSHES && (jump == Ijk_NoDecode || jump == Ijk_InvalICache)) {
    output->next = word(report_operand());
    jump = output->jumpkind = Ijk_Boring;
  } else if (position.instruction.class == READS_TIME_IN_ORDER && jump == Ijk_NoDecode) {
    serve_rdtscp(&position.instruction);
    jump = output->jumpkind = Ijk_Boring;
  }
  Bool is_indirect = position.is_timed && output->next->tag != Iex_Const && (jump == Ijk_Boring || jump == Ijk_Call);
  Bool goes_on = output->next->tag == Iex_Const &&
                 output->next->Iex.Const.con->Ico.U64 - position.pc - 1 < LONGEST_INSTRUCTION;
  if (is_indirect) publish_condition(output->next);
  prepare_exit(goes_on ? NULL : IRExpr_Const(IRConst_U1(True)), False);
  if (is_indirect) predict(output->next);
  if (output->next->tag != Iex_Const && (jump == Ijk_Boring || jump == Ijk_Call) && may_enter_constructor(position.pc))
    CALL(on_pool_jump, binary(Iop_CmpNE32, variable(Ity_I32, &constructors_awaited), half_word(0)),
         mkIRExprVec_1(output->next));
  if (jump == Ijk_Call) {
    CALL(on_call, NULL, mkIRExprVec_2(new_place(0, 0), get_register(RSP)));
  } else if (jump == Ijk_Ret) {
    CALL(on_return, NULL, mkIRExprVec_2(get_register(RSP), get_register(RAX)));
  } else if (jump == Ijk_Boring && is_tail_call(position.pc, output->next)) {
    CALL(on_tail_call, NULL, mkIRExprVec_2(new_place(0, 0), get_register(RSP)));
  } else if (jump == Ijk_Boring && output->next->tag != Iex_Const) {
    IRExpr *sp = get_register(RSP);
    CALL(on_return, binary(Iop_CmpLT64U, variable(Ity_I64, &top_sp), sp), mkIRExprVec_2(sp, word(~0UL)));
  } else if (jump == Ijk_ClientReq && output->next->tag == Iex_Const) {
    IRExpr *place = place_with_trait(0, 0, is_pmdk(position.pc));
    go_on_if(RESULT_OF(on_quick_request, mkIRExprVec_2(place, get_register(RAX))));
  } else if (jump == Ijk_Sys_syscall && output->next->tag == Iex_Const) {
    if (threaded) serve_yield();
    go_on_if(RESULT_OF(intercept_syscall, mkIRExprVec_1(get_register(RAX))));
  } else if (jump == Ijk_NoDecode) {
    CALL(on_undecoded, NULL, mkIRExprVec_1(new_place(0, 0)));
  } else if (position.instruction.class == PAUSES) {
    report_spin(NULL);
  }
}

IRSB *instrument(VgCallbackClosure *closure, IRSB *block, const VexGuestLayout *layout, const VexGuestExtents *extents,
                 const VexArchInfo *host, IRType guest_word, IRType host_word) {
  Addr start = extents->base[0];
  Bool spins = is_spin_loop(block, start), *needless = find_needless_puts(block);
  output = deepCopyIRSBExceptStmts(block);
  position.on_stack = find_stack_addresses(block);
  position.is_counted = !is_annotation(block, start);
  position.is_timed = position.is_counted && options.timing && !coasts;
  position.uncounted = 0;
  may_have_inlined_operations = VG_(sizeXA)(options.operations) > 0 && !is_system_code(start);
  position.instruction.class = PLAIN;
  start_taints(block, layout->total_sizeB);
  start_chains(block, 2 * layout->total_sizeB);
  Addr following = 0;
  Int i = 0;
  while (i < block->stmts_used && block->stmts[i]->tag != Ist_IMark) add(block->stmts[i++]);
  for (; i < block->stmts_used; i++) {
    IRStmt *statement = block->stmts[i];
    if (statement->tag == Ist_Exit) {
      before_exit(statement, following);
      if (spins && statement->Ist.Exit.dst->Ico.U64 == start) report_spin(statement->Ist.Exit.guard);
    }
    if (statement->tag == Ist_IMark) following = statement->Ist.IMark.addr + statement->Ist.IMark.len;
    log_store(statement);
    if (statement->tag == Ist_Dirty && position.instruction.class == IDENTIFIES_CPU) answer_cpuid(statement);
    else if (!needless[i]) add(statement);
    if (statement->tag == Ist_IMark && !start_instruction(block, i)) return output;
    report_accesses(statement);
    if (coasts || pushes_return_address(block, statement, following)) continue;
    propagate_taints(statement);
    if (position.is_timed && !repeats()) propagate_times(statement);
  }
  finish_block();
  if (spins && is_word(block->next, start)) report_spin(NULL);
  return output;
}
