/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Rewrites each block of the program so that it counts its instructions and reports its events. */
#include "code.h"
#include "heap.h"
#include "pool_allocators.h"
#include "requests.h"
#include "stream.h"
#include "translate.h"

enum { LONGEST_INSTRUCTION = 15 };

IRSB *output;
static Addr pc;
static Instruction instruction;
static UInt uncounted;  /* instructions of this block that `instructions` does not hold yet */
static Bool *on_stack;  /* by temporary */
static Bool is_timed, is_counted;

Place *make_place(Kind kind, UInt size) {
  Place *place = VG_(perm_malloc)(sizeof *place, sizeof(Addr));
  *place = (Place){.pc = pc, .size = size, .kind = kind, .ordinal = uncounted};
  return place;
}

static IRExpr *place_with_trait(Kind kind, UInt size, UChar trait) {
  Place *place = make_place(kind, size);
  place->trait = trait;
  return word((Addr)place);
}

IRExpr *new_place(Kind kind, UInt size) {
  return place_with_trait(kind, size, 0);
}

static IRExpr *increase(ULong *counter, IRExpr *count) {
  IRExpr *sum = binary(Iop_Add64, variable(Ity_I64, counter), count);
  set_variable(counter, sum);
  return sum;
}

/* `jumps` is whether the way out is a jump. A way out that only a fault takes need not bring the times up to date. */
static void prepare_exit(IRExpr *jumps, Bool is_fault) {
  IRExpr *count = uncounted ? increase(&instructions, word(uncounted)) : NULL;
  if (count && is_timed && !is_fault) save_times(count, jumps);
  uncounted = 0;
  save_taints();
}

void prepare_to_leave(void) {
  prepare_exit(NULL, False);
}

static Bool repeats(void) {
  return instruction.class == REPEATS_BYTES || instruction.class == REPEATS_WORDS;
}

/* Valgrind may turn a branch round, so that it leaves the block early by going on to `following`. */
static void before_exit(const IRStmt *exit, Addr following) {
  IRExpr *guard = exit->Ist.Exit.guard;
  if (exit->Ist.Exit.jk == Ijk_SigSEGV) return; /* as for a load that faults, the block goes uncounted */
  Bool is_fault = exit->Ist.Exit.jk != Ijk_Boring;
  if (is_fault || !is_timed || instruction.class != PLAIN) return prepare_exit(NULL, is_fault);
  publish_condition(guard);
  prepare_exit(exit->Ist.Exit.dst->Ico.U64 == following ? unary(Iop_Not1, guard) : guard, False);
  predict(unary(Iop_1Uto64, guard));
}

static void report_spin(IRExpr *guard) {
  CALL(on_spin, guard, mkIRExprVec_0());
  IRExpr *mask = variable(Ity_I32, &spin_mask);
  end_turn_unless(guard ? temporary(IRExpr_ITE(guard, mask, half_word(~0U))) : mask);
}

IRExpr *widened(IRExpr *value) {
  switch (value ? typeOfIRExpr(output->tyenv, value) : Ity_INVALID) {
  case Ity_I8:
    return unary(Iop_8Uto64, value);
  case Ity_I16:
    return unary(Iop_16Uto64, value);
  case Ity_I32:
    return unary(Iop_32Uto64, value);
  default:
    return value ? value : word(0);
  }
}

static IRExpr *may_be_held_word(IRExpr *address) {
  IRExpr *index = binary(Iop_And64, binary(Iop_Shr64, address, IRExpr_Const(IRConst_U8(3))), word(HELD_WORDS - 1));
  IRExpr *holds = temporary(IRExpr_Load(Iend_LE, Ity_I8, binary(Iop_Add64, index, word((Addr)held_words))));
  return binary(Iop_CmpNE64, unary(Iop_8Uto64, holds), word(0));
}

/* The filter holds no line that is watched, so where there is one, it has the whole answer. */
static IRExpr *needs_report(Kind kind, IRExpr *address, UInt size, Bool is_stack) {
  if (is_timed && !is_stack) return misses_filter(kind, address);
  IRExpr *offset = binary(Iop_Sub64, address, variable(Ity_I64, &watched_span.start));
  IRExpr *watched = binary(Iop_CmpLT64U, offset, variable(Ity_I64, &watched_span.length));
  return threaded && size <= sizeof(UWord) ? binary(Iop_Or1, watched, may_be_held_word(address)) : watched;
}

static void report_access(Kind kind, IRExpr *address, UInt size, IRExpr *guard) {
  if (instruction.class == STREAMS || instruction.class == LOCKED) {
    if (kind == LOAD) return; /* Valgrind's way of doing the instruction, not a load of its own */
    if (instruction.class == STREAMS) kind = NTSTORE;
  }
  if (kind != NTSTORE && !options.dram) {
    Bool is_stack = address->tag == Iex_RdTmp && on_stack[address->Iex.RdTmp.tmp];
    if (is_stack && watches_only_pm()) return;
    if (address->tag == Iex_Const && can_ignore_variable(address->Iex.Const.con->Ico.U64, size)) return;
    IRExpr *needed = needs_report(kind, address, size, is_stack);
    guard = guard ? binary(Iop_And1, guard, needed) : needed;
  }
  Place *place = make_place(kind, size);
  IRExpr *time = !is_timed ? word(0) : kind == LOAD ? pass_address_time(place, address) : pass_finish_time(place);
  IRExpr **arguments = mkIRExprVec_4(word((Addr)place), address, widened(taint_of(address)), time);
  if (repeats()) CALL(on_string, guard, arguments);
  else if (kind == LOAD) CALL(on_load, guard, arguments);
  else CALL(on_store, guard, arguments);
}

static void report_swap(const IRCAS *swap) {
  UInt size = size_of(swap->dataLo) * (swap->dataHi ? 2 : 1);
  if (instruction.class != LOCKED) {
    report_access(LOAD, swap->addr, size, NULL);
    report_access(STORE, swap->addr, size, NULL);
    return;
  }
  IRExpr *old = widened(IRExpr_RdTmp(swap->oldLo));
  Bool locks_itself = is_c_library(pc) || is_allocator_library(pc);
  IRExpr *place = place_with_trait(RMW, size, locks_itself ? NOT_FOR_LOCKS : instruction.atomic);
  CALL(on_rmw, NULL, mkIRExprVec_4(place, swap->addr, widened(taint_of(swap->addr)), old));
}

static void report_accesses(const IRStmt *statement) {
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

static void report_entry(void) {
  static HChar symbol[LONGEST_SYMBOL];
  const HChar *found;
  UInt label;
  if (!VG_(get_fnname_if_entry)(VG_(current_DiEpoch)(), pc, &found)) return;
  VG_(snprintf)(symbol, sizeof symbol, "%s", found); /* the next look-up overwrites it */
  survey_function(symbol, pc);
  Hook sync = sync_hook(symbol), operation = operation_hook(symbol, pc, &label);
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

/* Returns where the next instruction starts. */
static Addr report_operand(void) {
  Operand operand = memory_operand(&instruction);
  Place *place = make_place(instruction.kind, 1);
  IRExpr *taint = widened(operand_taint(&operand));
  if (instruction.class == FLUSHES) {
    CALL(on_flush, NULL, mkIRExprVec_3(word((Addr)place), operand.address, taint));
  } else {
    IRExpr *time = is_timed ? pass_operand_time(place, &operand) : word(0);
    CALL(on_prefetch, NULL, mkIRExprVec_4(word((Addr)place), operand.address, taint, time));
  }
  return operand.next;
}

/* Says whether the block goes on. */
static Bool start_instruction(const IRSB *block, Int at) {
  pc = block->stmts[at]->Ist.IMark.addr;
  instruction = decode(pc);
  uncounted += is_counted && !repeats();
  if (is_timed && !repeats()) start_timed_instruction();
  if (is_timed && instruction.class != PLAIN) publish_finish();
  report_entry();
  if (follow_inlined_operations(block, at, &instruction)) return False;
  if (instruction.class == FENCES) {
    CALL(on_fence, NULL, mkIRExprVec_1(new_place(instruction.kind, 0)));
    if (threaded) end_turn_unless(variable(Ity_I32, &fence_mask));
  } else if (instruction.class == ORDERS_LOADS || instruction.class == READS_TIME_IN_ORDER) {
    CALL(record_lfence, NULL, mkIRExprVec_1(new_place(LFENCE, 0)));
  } else if (instruction.class == READS_TIME) {
    CALL(on_time_stamp, NULL, mkIRExprVec_1(new_place(0, 0)));
  } else if (instruction.class == PREFETCHES) {
    report_operand();
  } else if (repeats()) {
    /* Valgrind comes by once an element; about 32 bytes count as an instruction, and take a cycle. */
    IRExpr *rest = binary(Iop_And64, get_register(RCX), word(instruction.class == REPEATS_BYTES ? 31 : 3));
    IRExpr *counts = unary(Iop_1Uto64, binary(Iop_CmpEQ64, rest, word(0)));
    increase(&instructions, counts);
    if (is_timed) increase(&reference.started, binary(Iop_Mul64, counts, word(TICKS)));
  }
  return !emulate(&instruction, pc);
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
  if (instruction.class == FLUSHES && (jump == Ijk_NoDecode || jump == Ijk_InvalICache)) {
    output->next = word(report_operand());
    jump = output->jumpkind = Ijk_Boring;
  } else if (instruction.class == READS_TIME_IN_ORDER && jump == Ijk_NoDecode) {
    serve_rdtscp(&instruction);
    jump = output->jumpkind = Ijk_Boring;
  }
  Bool is_indirect = is_timed && output->next->tag != Iex_Const && (jump == Ijk_Boring || jump == Ijk_Call);
  Bool goes_on = output->next->tag == Iex_Const && output->next->Iex.Const.con->Ico.U64 - pc - 1 < LONGEST_INSTRUCTION;
  if (is_indirect) publish_condition(output->next);
  prepare_exit(goes_on ? NULL : IRExpr_Const(IRConst_U1(True)), False);
  if (is_indirect) predict(output->next);
  if (output->next->tag != Iex_Const && (jump == Ijk_Boring || jump == Ijk_Call) && may_enter_constructor(pc))
    CALL(on_pool_jump, binary(Iop_CmpNE32, variable(Ity_I32, &constructors_awaited), half_word(0)), mkIRExprVec_1(output->next));
  if (jump == Ijk_Call) {
    CALL(on_call, NULL, mkIRExprVec_2(new_place(0, 0), get_register(RSP)));
  } else if (jump == Ijk_Ret) {
    CALL(on_return, NULL, mkIRExprVec_2(get_register(RSP), get_register(RAX)));
  } else if (jump == Ijk_Boring && is_tail_call(pc, output->next)) {
    CALL(on_tail_call, NULL, mkIRExprVec_2(new_place(0, 0), get_register(RSP)));
  } else if (jump == Ijk_Boring && output->next->tag != Iex_Const) {
    IRExpr *sp = get_register(RSP);
    CALL(on_return, binary(Iop_CmpLT64U, variable(Ity_I64, &top_sp), sp), mkIRExprVec_2(sp, word(~0UL)));
  } else if (jump == Ijk_ClientReq && output->next->tag == Iex_Const) {
    go_on_if(RESULT_OF(on_quick_request, mkIRExprVec_2(place_with_trait(0, 0, is_pmdk(pc)), get_register(RAX))));
  } else if (jump == Ijk_Sys_syscall && output->next->tag == Iex_Const) {
    if (threaded) serve_yield();
    go_on_if(RESULT_OF(intercept_syscall, mkIRExprVec_1(get_register(RAX))));
  } else if (jump == Ijk_NoDecode) {
    CALL(on_undecoded, NULL, mkIRExprVec_1(new_place(0, 0)));
  } else if (instruction.class == PAUSES) {
    report_spin(NULL);
  }
}

IRSB *instrument(VgCallbackClosure *closure, IRSB *block, const VexGuestLayout *layout, const VexGuestExtents *extents,
                 const VexArchInfo *host, IRType guest_word, IRType host_word) {
  Addr start = extents->base[0];
  Bool spins = is_spin_loop(block, start), *needless = find_needless_puts(block);
  output = deepCopyIRSBExceptStmts(block);
  on_stack = find_stack_addresses(block);
  is_counted = !is_annotation(block, start);
  is_timed = is_counted && options.timing && !coasts;
  uncounted = 0;
  instruction.class = PLAIN;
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
    if (statement->tag == Ist_Dirty && instruction.class == IDENTIFIES_CPU) answer_cpuid(statement);
    else if (!needless[i]) add(statement);
    if (statement->tag == Ist_IMark && !start_instruction(block, i)) return output;
    report_accesses(statement);
    if (coasts || pushes_return_address(block, statement, following)) continue;
    propagate_taints(statement);
    if (is_timed && !repeats()) propagate_times(statement);
  }
  finish_block();
  if (spins && is_word(block->next, start)) report_spin(NULL);
  return output;
}
