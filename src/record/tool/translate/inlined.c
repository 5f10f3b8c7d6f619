/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Operations that the compiler has inlined. Debug information says which instructions are theirs, but not where a call
 * starts, and the caller's arithmetic is scheduled in among them. So a call begins at its first access, branch or
 * call, and ends at the caller's next store, branch or call. */
#include "translate/inlined.h"
#include "base/options.h"
#include "base/thread.h"
#include "program/calls.h"
#include "threads/operations.h"
#include "trace/names.h"
#include "trace/sites.h"
#include "trace/stack.h"
#include "translate/blocks.h"
#include "translate/decode.h"
#include "translate/emulate.h"
#include "translate/ir.h"
#include "translate/position.h"

typedef enum { NOTHING, READS, ACTS } Weight;

/* The functions that are known to have an operation inlined, by the hash of their name. */
static VgHashTable *hosts;

static UWord host_key(Addr pc) {
  const HChar *name;
  return VG_(get_fnname)(VG_(current_DiEpoch)(), pc, &name) ? hash_text(0, name) : 0;
}

static void add_host(UWord key) {
  VgHashNode *host = NEW(VgHashNode);
  host->key = key;
  VG_(HT_add_node)(hosts, host);
}

static Bool is_open_here(void) {
  return running->top->hook == OPERATION && running->top->second;
}

static void on_caller(void) {
  if (is_open_here()) pop_hook();
}

static void on_inlined(Place *place, UWord label, UWord instance) {
  if (is_open_here() && running->top->second == instance) return;
  on_caller();
  begin_operation(label, False, place->ordinal - 1);
  push_hook(OPERATION, running->top->sp, label, instance);
}

/* The stack and variables are where the compiler keeps things for later, so it moves those accesses freely. */
static Bool is_data(const IRExpr *address, const Bool *on_stack) {
  return address->tag == Iex_RdTmp && !on_stack[address->Iex.RdTmp.tmp];
}

static Weight weigh_instruction(const IRSB *block, Int at, const Instruction *instruction) {
  const Bool *on_stack = find_stack_addresses(block);
  Weight weight = instruction->class == FLUSHES || instruction->class == FENCES ? ACTS : NOTHING;
  while (++at < block->stmts_used && block->stmts[at]->tag != Ist_IMark) {
    const IRStmt *statement = block->stmts[at];
    if (statement->tag == Ist_CAS || (statement->tag == Ist_Exit && statement->Ist.Exit.jk == Ijk_Boring)) return ACTS;
    if (statement->tag == Ist_Store && is_data(statement->Ist.Store.addr, on_stack)) return ACTS;
    const IRExpr *value = statement->tag == Ist_WrTmp ? statement->Ist.WrTmp.data : NULL;
    if (value && value->tag == Iex_Load && is_data(value->Iex.Load.addr, on_stack)) weight = MAX(weight, READS);
  }
  return at == block->stmts_used && block->jumpkind == Ijk_Call ? ACTS : weight;
}

Bool follow_inlined_operations(const IRSB *block, Int at, const Instruction *instruction) {
  Addr pc = block->stmts[at]->Ist.IMark.addr;
  Weight weight = weigh_instruction(block, at, instruction);
  if (weight == NOTHING) return False;
  if (!hosts) hosts = VG_(HT_construct)("pmscope");
  Inlined inlined = find_inlined(options.operations, pc);
  UWord key = host_key(pc);
  Bool known = VG_(HT_lookup)(hosts, key) != NULL;
  if (inlined.name && !known) {
    /* The host's blocks that are translated already would not end the call. */
    CALL(add_host, NULL, mkIRExprVec_1(word(key)));
    translate_again_from(pc);
    return True;
  }
  UInt label = inlined.name ? label_of(inlined.name) : 0;
  if (label) CALL(on_inlined, NULL, mkIRExprVec_3(new_place(BEGIN, 0), word(label), word(inlined.instance)));
  else if (known && weight == ACTS) CALL(on_caller, NULL, mkIRExprVec_0());
  return False;
}
