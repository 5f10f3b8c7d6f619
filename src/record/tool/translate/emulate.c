/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Code for the instructions that Valgrind lacks: pcommit, the direct stores, and those of hardware transactions. */
#include "translate/emulate.h"
#include "program/accesses.h"
#include "threads/hardware.h"
#include "translate/decode.h"
#include "translate/dependence.h"
#include "translate/ir.h"
#include "translate/position.h"

enum { ZERO_FLAG = 0x40 };

static void log_range(IRExpr *address, UInt size, IRExpr *guard) {
  IRExpr *open = binary(Iop_CmpNE32, variable(Ity_I32, &transaction_open), half_word(0));
  CALL(before_transactional_store, guard ? binary(Iop_And1, guard, open) : open, mkIRExprVec_2(address, word(size)));
}

/* Comes before the statement. */
void log_store(const IRStmt *statement) {
  if (!logs_stores) return;
  if (statement->tag == Ist_Store) {
    log_range(statement->Ist.Store.addr, size_of(statement->Ist.Store.data), NULL);
  } else if (statement->tag == Ist_StoreG) {
    const IRStoreG *store = statement->Ist.StoreG.details;
    log_range(store->addr, size_of(store->data), store->guard);
  } else if (statement->tag == Ist_CAS) {
    const IRCAS *swap = statement->Ist.CAS.details;
    log_range(swap->addr, size_of(swap->dataLo) * (swap->dataHi ? 2 : 1), NULL);
  } else if (statement->tag == Ist_Dirty && statement->Ist.Dirty.details->mFx > Ifx_Read) {
    const IRDirty *dirty = statement->Ist.Dirty.details;
    log_range(dirty->mAddr, dirty->mSize, dirty->guard);
  }
}

static IRExpr *register_operand(const Instruction *instruction) {
  return get_register((*instruction->operand >> 3 & 7) | (instruction->rex & REX_R ? 8 : 0));
}

/* movdiri stores a register. movdir64b copies the line that its operand names to where a register points. */
static IRExpr *move_directly(const Instruction *instruction) {
  Operand operand = memory_operand(instruction);
  IRExpr *in_register = register_operand(instruction), *address = operand.address;
  IRExpr *taint = widened(operand_taint(&operand));
  if (instruction->class == MOVES_WORD) {
    Bool wide = (instruction->rex & REX_W) != 0;
    add(IRStmt_Store(Iend_LE, address, wide ? in_register : unary(Iop_64to32, in_register)));
    CALL(on_store, NULL, mkIRExprVec_4(new_place(NTSTORE, wide ? 8 : 4), address, taint, word(0)));
    return word(operand.next);
  }
  IRExpr *words[LINE_BYTES / 8];
  for (UInt i = 0; i < COUNT_OF(words); i++)
    words[i] = temporary(IRExpr_Load(Iend_LE, Ity_I64, binary(Iop_Add64, address, word(8 * i))));
  CALL(on_load, NULL, mkIRExprVec_4(new_place(LOAD, LINE_BYTES), address, taint, word(0)));
  for (UInt i = 0; i < COUNT_OF(words); i++)
    add(IRStmt_Store(Iend_LE, binary(Iop_Add64, in_register, word(8 * i)), words[i]));
  CALL(on_store, NULL, mkIRExprVec_4(new_place(NTSTORE, LINE_BYTES), in_register, word(0), word(0)));
  return word(operand.next);
}

static IRExpr *is_outside_transaction(void) {
  return binary(Iop_CmpEQ32, variable(Ity_I32, &transaction_open), half_word(0));
}

void translate_again_from(Addr pc) {
  prepare_to_leave();
  add(IRStmt_Put(GUEST(guest_CMSTART), word(0)));
  add(IRStmt_Put(GUEST(guest_CMLEN), word(1ULL << 47)));
  output->jumpkind = Ijk_InvalICache;
  output->next = word(pc);
}

/* Stores are logged only in programs that have transactions, so the first xbegin has everything translated again. */
static IRExpr *begin_transaction(const UChar *operand, Addr pc) {
  Addr next = (Addr)operand + 5, fallback = next + *(const Int *)(operand + 1);
  if (logs_stores) return RESULT_OF(on_xbegin, mkIRExprVec_3(new_place(XBEGIN, 0), word(next), word(fallback)));
  CALL(start_logging_stores, NULL, mkIRExprVec_0());
  translate_again_from(pc);
  return output->next;
}

static IRExpr *emulate_transaction(const Instruction *instruction, Addr pc) {
  const UChar *operand = instruction->operand;
  Addr next = (Addr)operand + 1;
  if (instruction->class == BEGINS_TRANSACTION) return begin_transaction(operand, pc);
  if (instruction->class == ABORTS_TRANSACTION)
    return RESULT_OF(on_xabort, mkIRExprVec_2(word(operand[1]), word(next + 1)));
  if (instruction->class == ENDS_TRANSACTION) {
    add(IRStmt_Exit(is_outside_transaction(), Ijk_SigSEGV, IRConst_U64(pc), GUEST(guest_RIP)));
    return RESULT_OF(on_xend, mkIRExprVec_2(new_place(XEND, 0), word(next)));
  }
  /* xtest. Operation 0 of Valgrind's flags is that they are given as they are. */
  add(IRStmt_Put(GUEST(guest_CC_OP), word(0)));
  add(IRStmt_Put(GUEST(guest_CC_DEP1), temporary(IRExpr_ITE(is_outside_transaction(), word(ZERO_FLAG), word(0)))));
  return word(next);
}

Bool emulate(const Instruction *instruction, Addr pc) {
  if (instruction->class < COMMITS) return False;
  output->jumpkind = Ijk_Boring;
  if (instruction->class >= BEGINS_TRANSACTION) {
    prepare_to_leave();
    output->next = emulate_transaction(instruction, pc);
    return True;
  }
  if (instruction->class == COMMITS) CALL(on_fence, NULL, mkIRExprVec_1(new_place(PCOMMIT, 0)));
  output->next = instruction->class == COMMITS ? word((Addr)instruction->operand + 1) : move_directly(instruction);
  prepare_to_leave();
  return True;
}
