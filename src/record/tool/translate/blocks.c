/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What can be told about a block before it is rewritten. */
#include "translate/blocks.h"
#include "base/origins.h"
#include "translate/decode.h"
#include "translate/ir.h"

static Bool *new_flags(Int count) {
  return VG_(memset)(LibVEX_Alloc(count + 1), 0, count + 1);
}

static const IRExpr *assigned(const IRStmt *statement, IRExprTag tag) {
  return statement->tag == Ist_WrTmp && statement->Ist.WrTmp.data->tag == tag ? statement->Ist.WrTmp.data : NULL;
}

/* Whether the program's own code jumps to the start of a function, or out through a linkage table. */
Bool is_tail_call(Addr jump, const IRExpr *target) {
  const UChar *code = (const UChar *)jump;
  Bool direct = (code[0] == 0xe9 || code[0] == 0xeb) && target->tag == Iex_Const;
  if (!direct && !(code[0] == 0xff && code[1] == 0x25)) return False;
  DiEpoch epoch = VG_(current_DiEpoch)();
  const HChar *name;
  if (!VG_(get_objname)(epoch, jump, &name) || VG_(string_match)("/usr/lib*", name)) return False;
  if (!VG_(get_fnname)(epoch, jump, &name)) return False;
  if (!direct || !VG_(get_fnname)(epoch, target->Iex.Const.con->Ico.U64, &name)) return True;
  return VG_(get_fnname_if_entry)(epoch, target->Iex.Const.con->Ico.U64, &name) && !VG_(strstr)(name, ".cold");
}

/* Whether the block is one that PMDK runs only under Valgrind: it makes a request, or takes the answer and jumps back. */
Bool is_annotation(const IRSB *block, Addr start) {
  static const UChar REQUEST_END[] = {0x48, 0xc1, 0xc7, 0x33, 0x48, 0x87, 0xdb};
  enum { LONGEST_ANSWER = 3 };
  Int count = 0;
  for (Int i = 0; i < block->stmts_used; i++) count += block->stmts[i]->tag == Ist_IMark;
  Bool answered = count <= LONGEST_ANSWER && start % PAGE_BYTES >= sizeof REQUEST_END &&
                  VG_(memcmp)((const UChar *)start - sizeof REQUEST_END, REQUEST_END, sizeof REQUEST_END) == 0;
  return (block->jumpkind == Ijk_ClientReq || answered) && is_pmdk(start);
}

static Bool stores_nothing(const IRSB *block) {
  for (Int i = 0; i < block->stmts_used; i++) {
    IRStmtTag tag = block->stmts[i]->tag;
    if (tag == Ist_Store || tag == Ist_StoreG || tag == Ist_Dirty) return False;
  }
  return True;
}

/* A loop that reads memory and carries no register from one turn to the next can end only when memory changes. */
Bool is_spin_loop(const IRSB *block, Addr start) {
  Bool read[sizeof(VexGuestAMD64State) / 8] = {0}, loads = False;
  Bool loops = is_word(block->next, start);
  for (Int i = 0; i < block->stmts_used; i++) {
    const IRStmt *statement = block->stmts[i];
    const IRExpr *get = assigned(statement, Iex_Get);
    if (get) read[get->Iex.Get.offset / 8] = True;
    if (statement->tag == Ist_Put && read[statement->Ist.Put.offset / 8]) return False;
    if (statement->tag == Ist_Exit) loops |= statement->Ist.Exit.dst->Ico.U64 == start;
    loads |= assigned(statement, Iex_Load) != NULL;
  }
  return loops && loads && stores_nothing(block);
}

/* Valgrind is told to update every register after every instruction, or it would drop loads whose results go unused.
 * Those are safe by now, so a write that another replaces before anything can see it may go. */
Bool *find_needless_puts(const IRSB *block) {
  Bool *needless = new_flags(block->stmts_used);
  Bool replaced[sizeof(VexGuestAMD64State) / 8] = {0};
  for (Int i = block->stmts_used - 1; i >= 0; i--) {
    const IRStmt *statement = block->stmts[i];
    Bool sees_registers = True;
    if (statement->tag == Ist_Put) {
      Int offset = statement->Ist.Put.offset;
      if (offset >= GUEST(guest_YMM0)) continue;
      needless[i] = replaced[offset / 8] && offset != GUEST(guest_RSP);
      replaced[offset / 8] |= typeOfIRExpr(block->tyenv, statement->Ist.Put.data) == Ity_I64;
      continue;
    }
    if (statement->tag == Ist_IMark) sees_registers = decode(statement->Ist.IMark.addr).class != PLAIN;
    else if (assigned(statement, Iex_Get)) replaced[statement->Ist.WrTmp.data->Iex.Get.offset / 8] = False;
    if (statement->tag == Ist_WrTmp) sees_registers = assigned(statement, Iex_Load) != NULL;
    if (sees_registers && statement->tag != Ist_NoOp && statement->tag != Ist_AbiHint)
      VG_(memset)(replaced, 0, sizeof replaced);
  }
  return needless;
}

/* The temporaries that hold the stack pointer plus a constant. */
Bool *find_stack_addresses(const IRSB *block) {
  Bool *on_stack = new_flags(block->tyenv->types_used);
  for (Int i = 0; i < block->stmts_used; i++) {
    if (block->stmts[i]->tag != Ist_WrTmp) continue;
    const IRExpr *value = block->stmts[i]->Ist.WrTmp.data;
    if (value->tag == Iex_Binop && (value->Iex.Binop.op == Iop_Add64 || value->Iex.Binop.op == Iop_Sub64) &&
        value->Iex.Binop.arg2->tag == Iex_Const)
      value = value->Iex.Binop.arg1;
    on_stack[block->stmts[i]->Ist.WrTmp.tmp] = (value->tag == Iex_Get && value->Iex.Get.offset == GUEST(guest_RSP)) ||
                                               (value->tag == Iex_RdTmp && on_stack[value->Iex.RdTmp.tmp]);
  }
  return on_stack;
}
