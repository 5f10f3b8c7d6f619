/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Adds code that reports the accesses of an instruction. */
#include "translate/reports.h"
#include "base/options.h"
#include "base/origins.h"
#include "base/thread.h"
#include "memory/heap_bytes.h"
#include "memory/shortcuts.h"
#include "memory/watch.h"
#include "program/accesses.h"
#include "threads/coasting.h"
#include "threads/locks.h"
#include "translate/chains.h"
#include "translate/decode.h"
#include "translate/dependence.h"
#include "translate/ir.h"
#include "translate/position.h"
#include "translate/timing_code.h"

static IRExpr *may_be_held_word(IRExpr *address) {
  IRExpr *index = binary(Iop_And64, binary(Iop_Shr64, address, IRExpr_Const(IRConst_U8(3))), word(HELD_WORDS - 1));
  IRExpr *holds = temporary(IRExpr_Load(Iend_LE, Ity_I8, binary(Iop_Add64, index, word((Addr)held_words))));
  return binary(Iop_CmpNE64, unary(Iop_8Uto64, holds), word(0));
}

/* The filter holds no line that is watched, so where there is one, it has the whole answer. */
static IRExpr *needs_report(Kind kind, IRExpr *address, UInt size, Bool is_stack) {
  if (position.is_timed && !is_stack) return misses_filter(kind, address);
  IRExpr *offset = binary(Iop_Sub64, address, variable(Ity_I64, &watched_span.start));
  IRExpr *watched = binary(Iop_CmpLT64U, offset, variable(Ity_I64, &watched_span.length));
  return threaded && size <= sizeof(UWord) ? binary(Iop_Or1, watched, may_be_held_word(address)) : watched;
}

static void report_access(Kind kind, IRExpr *address, UInt size, IRExpr *guard) {
  if (position.instruction.class == STREAMS || position.instruction.class == LOCKED) {
    if (kind == LOAD) return; /* Valgrind's way of doing the instruction, not a load of its own */
    if (position.instruction.class == STREAMS) kind = NTSTORE;
  }
  if (kind != NTSTORE && !options.dram) {
    Bool is_stack = address->tag == Iex_RdTmp && position.on_stack[address->Iex.RdTmp.tmp];
    if (is_stack && watches_only_pm()) return;
    Addr constant = address->tag == Iex_Const ? address->Iex.Const.con->Ico.U64 : 0;
    if (constant && !is_pm(constant, size) && can_ignore_variable(constant, size)) return;
    IRExpr *needed = needs_report(kind, address, size, is_stack);
    guard = guard ? binary(Iop_And1, guard, needed) : needed;
  }
  Place *place = make_place(kind, size);
  IRExpr *time = word(0);
  if (position.is_timed) time = kind == LOAD ? pass_address_time(place, address) : pass_finish_time(place);
  IRExpr **arguments = mkIRExprVec_4(word((Addr)place), address, widened(taint_of(address)), time);
  if (repeats()) CALL(on_string, guard, arguments);
  else if (kind == LOAD && coasts) CALL(on_coasting_load, guard, mkIRExprVec_2(arguments[0], address));
  else if (kind == LOAD) CALL(on_load, guard, arguments);
  else CALL(on_store, guard, arguments);
}

static void report_swap(const IRCAS *swap) {
  UInt size = size_of(swap->dataLo) * (swap->dataHi ? 2 : 1);
  if (position.instruction.class != LOCKED) {
    report_access(LOAD, swap->addr, size, NULL);
    report_access(STORE, swap->addr, size, NULL);
    return;
  }
  IRExpr *old = widened(IRExpr_RdTmp(swap->oldLo));
  Bool locks_itself = is_c_library(position.pc) || is_allocator_library(position.pc);
  IRExpr *place = place_with_trait(RMW, size, locks_itself ? NOT_FOR_LOCKS : position.instruction.atomic);
  CALL(on_rmw, NULL, mkIRExprVec_4(place, swap->addr, widened(taint_of(swap->addr)), old));
}

void report_accesses(const IRStmt *statement) {
  if (statement->tag == Ist_WrTmp && statement->Ist.WrTmp.data->tag == Iex_Load) {
    const IRExpr *load = statement->Ist.WrTmp.data;
    report_access(LOAD, load->Iex.Load.addr, sizeofIRType(load->Iex.Load.ty), NULL);
  } else if (statement->tag == Ist_Store) {
    report_access(STORE, statement->Ist.Store.addr, size_of(statement->Ist.Store.data), NULL);
  } else if (statement->tag == Ist_StoreG) {
    const IRStoreG *store = statement->Ist.StoreG.details;
    report_access(STORE, store->addr, size_of(store->data), store->guard);
  } else if (statement->tag == Ist_LoadG) {
    const IRLoadG *load = statement->Ist.LoadG.details;
    IRType result, loaded;
    typeOfIRLoadGOp(load->cvt, &result, &loaded);
    report_access(LOAD, load->addr, sizeofIRType(loaded), load->guard);
  } else if (statement->tag == Ist_CAS) {
    report_swap(statement->Ist.CAS.details);
  } else if (statement->tag == Ist_Dirty && statement->Ist.Dirty.details->mFx != Ifx_None) {
    const IRDirty *dirty = statement->Ist.Dirty.details;
    report_access(dirty->mFx == Ifx_Read ? LOAD : STORE, dirty->mAddr, dirty->mSize, dirty->guard);
  }
}

Addr report_operand(void) {
  Operand operand = memory_operand(&position.instruction);
  Place *place = make_place(position.instruction.kind, 1);
  IRExpr *taint = widened(operand_taint(&operand));
  if (position.instruction.class == FLUSHES) {
    CALL(on_flush, NULL, mkIRExprVec_3(word((Addr)place), operand.address, taint));
  } else {
    IRExpr *time = position.is_timed ? pass_operand_time(place, &operand) : word(0);
    CALL(on_prefetch, NULL, mkIRExprVec_4(word((Addr)place), operand.address, taint, time));
  }
  return operand.next;
}
