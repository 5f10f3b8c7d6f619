/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Adds code that follows which load each value derives from. Registers keep their taints in Valgrind's shadow state.
 * Memory keeps them in a small table indexed by a hash of the address, which suffices because a taint matters
 * only for the next 255 loads. Flags that outlive their block carry the taint of its last branch. */
#include "translate/dependence.h"
#include "base/options.h"
#include "base/reference.h"
#include "base/shadow.h"
#include "trace/taints.h"
#include "translate/decode.h"
#include "translate/ir.h"

static struct {
  IRExpr *taint;
  Bool known, changed;
} registers[TRACKED_REGISTERS];
static IRExpr **temporaries;
static Int shadow;
/* Of the latest address, since both tables want them. */
static struct {
  const IRExpr *address;
  IRExpr *offsets[sizeof(V256) / 8];
} latest;

void start_taints(const IRSB *block, Int shadow_offset) {
  SizeT bytes = (block->tyenv->types_used + 1) * sizeof *temporaries;
  temporaries = VG_(memset)(LibVEX_Alloc(bytes), 0, bytes);
  VG_(memset)(registers, 0, sizeof registers);
  shadow = shadow_offset;
  latest.address = NULL;
}

Int register_at(Int offset) {
  UInt general = (UInt)(offset - GUEST(guest_RAX)) / 8, vector = (UInt)(offset - GUEST(guest_YMM0)) / 32;
  if (general < GENERAL_REGISTERS) return general == RSP ? UNTRACKED : (Int)general;
  return vector < TRACKED_REGISTERS - GENERAL_REGISTERS ? GENERAL_REGISTERS + (Int)vector : UNTRACKED;
}

/* Whether a write leaves nothing of the register's value that a later instruction is likely to want. */
Bool replaces_register(Int offset, const IRExpr *data) {
  if (register_at(offset) < GENERAL_REGISTERS) return typeOfIRExpr(output->tyenv, data) == Ity_I64;
  return (offset - GUEST(guest_YMM0)) % 32 == 0;
}

static IRExpr *register_taint(Int offset) {
  if (offset == GUEST(guest_CC_DEP1) && options.timing) return variable(Ity_I32, &reference.branch_taint);
  Int number = register_at(offset);
  if (number == UNTRACKED) return NULL;
  if (!registers[number].known) registers[number].taint = temporary(IRExpr_Get(shadow + 4 * number, Ity_I32));
  registers[number].known = True;
  return registers[number].taint;
}

/* Serial numbers grow, so the later load wins. */
static IRExpr *join_taints(IRExpr *a, IRExpr *b) {
  return !a || a == b ? b : !b ? a : binary(Iop_Max32U, a, b);
}

IRExpr *taint_of(const IRExpr *atom) {
  return atom->tag == Iex_RdTmp ? temporaries[atom->Iex.RdTmp.tmp] : NULL;
}

IRExpr *operand_taint(const Operand *operand) {
  IRExpr *taint = NULL;
  for (UInt i = 0; i < operand->register_count; i++) taint = join_taints(taint, register_taint(operand->registers[i]));
  return taint;
}

IRExpr *shadow_offset_of(IRExpr *address, UInt displacement) {
  if (!latest.address || !eqIRAtom(latest.address, address)) latest = (typeof(latest)){address};
  IRExpr **offset = &latest.offsets[displacement / 8];
  if (*offset) return *offset;
  address = plus(address, displacement);
  return *offset = binary(Iop_And64, binary(Iop_Xor64, shifted(address, SHADOW_FOLD), address), word(SHADOW_BYTES - 8));
}

static IRExpr *loaded_taint(IRExpr *address) {
  return join_taints(temporary(IRExpr_Load(Iend_LE, Ity_I32, shadow_entry(taints, address, 0))), taint_of(address));
}

static IRExpr *result_taint(const IRExpr *expression) {
  switch (expression->tag) {
  case Iex_RdTmp:
    return taint_of(expression);
  case Iex_Get:
    return register_taint(expression->Iex.Get.offset);
  case Iex_Load:
    return loaded_taint(expression->Iex.Load.addr);
  case Iex_Unop:
    return taint_of(expression->Iex.Unop.arg);
  case Iex_Binop:
    return join_taints(taint_of(expression->Iex.Binop.arg1), taint_of(expression->Iex.Binop.arg2));
  case Iex_Triop:
    return join_taints(taint_of(expression->Iex.Triop.details->arg2), taint_of(expression->Iex.Triop.details->arg3));
  case Iex_ITE:
    return join_taints(taint_of(expression->Iex.ITE.cond),
                       join_taints(taint_of(expression->Iex.ITE.iftrue), taint_of(expression->Iex.ITE.iffalse)));
  case Iex_CCall: {
    IRExpr *taint = NULL;
    for (IRExpr **argument = expression->Iex.CCall.args; *argument; argument++)
      taint = join_taints(taint, taint_of(*argument));
    return taint;
  }
  default:
    return NULL;
  }
}

static void put_taint(Int offset, const IRExpr *data) {
  Int number = register_at(offset);
  if (number == UNTRACKED) return;
  Bool replaces = replaces_register(offset, data);
  IRExpr *taint = replaces ? taint_of(data) : join_taints(register_taint(offset), taint_of(data));
  registers[number].changed |= !registers[number].known || taint != registers[number].taint;
  registers[number].taint = taint;
  registers[number].known = True;
}

static void store_taint(IRExpr *address, const IRExpr *data) {
  IRExpr *taint = taint_of(data);
  for (UInt done = 0; done < size_of(data); done += 8)
    add(IRStmt_Store(Iend_LE, shadow_entry(taints, address, done), taint ? taint : half_word(0)));
}

/* Call it once the statement's load, if any, has been reported: on_load puts the new taint into the table. */
void propagate_taints(const IRStmt *statement) {
  if (statement->tag == Ist_WrTmp) temporaries[statement->Ist.WrTmp.tmp] = result_taint(statement->Ist.WrTmp.data);
  else if (statement->tag == Ist_Put) put_taint(statement->Ist.Put.offset, statement->Ist.Put.data);
  else if (statement->tag == Ist_Store) store_taint(statement->Ist.Store.addr, statement->Ist.Store.data);
  else if (statement->tag == Ist_LoadG)
    temporaries[statement->Ist.LoadG.details->dst] = loaded_taint(statement->Ist.LoadG.details->addr);
}

/* Before each way out of the block. */
void save_taints(void) {
  for (Int number = 0; number < TRACKED_REGISTERS; number++) {
    IRExpr *taint = registers[number].taint;
    if (registers[number].changed) add(IRStmt_Put(shadow + 4 * number, taint ? taint : half_word(0)));
    registers[number].changed = False;
  }
}
