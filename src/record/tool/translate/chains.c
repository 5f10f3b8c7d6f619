/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Adds code that follows when each value is ready on the reference core. Registers keep that time in Valgrind's second
 * shadow state, and memory in a table like that of the taints. */
#include "translate/chains.h"
#include "base/reference.h"
#include "base/shadow.h"
#include "base/thread.h"
#include "translate/decode.h"
#include "translate/dependence.h"
#include "translate/ir.h"
#include "translate/latency.h"
#include "translate/times.h"

enum {
  LOAD_TICKS = 4 * TICKS,
  VECTOR_LOAD_TICKS = 3 * TICKS, /* on top of that */
  /* From a stored value to the load that reads it back. */
  FORWARDING_TICKS = 3 * TICKS,
  VECTOR_FORWARDING_TICKS = 8 * TICKS,
  /* Between the starts of two divisions, and of two vector or floating-point instructions. */
  DIVIDER_TICKS = 5 * TICKS,
  VECTOR_TICKS = 2,
  JUMP_TICKS = 3,
  /* An instruction starts once the one a window before it is done. That is noted for groups of instructions. */
  GROUP = 32,
  WINDOW_GROUPS = 10,
  GROUPS = 16,
};

static ULong memory_times[SHADOW_BYTES / 8];
static UChar group_times[GROUPS][GROUP] __attribute__((aligned(8))); /* so that a count of instructions is an offset */
static ULong divider_free;
static struct {
  Time time;
  Bool known, changed;
} registers[TRACKED_REGISTERS];
static Time *temporaries;
static Int shadow, counted, vector_instructions, units_of_instruction;

void start_chains(const IRSB *block, Int shadow_offset) {
  SizeT bytes = (block->tyenv->types_used + 1) * sizeof *temporaries;
  temporaries = VG_(memset)(LibVEX_Alloc(bytes), 0, bytes);
  VG_(memset)(registers, 0, sizeof registers);
  shadow = shadow_offset;
  start_times();
  counted = vector_instructions = 0;
}

void start_timed_instruction(void) {
  pace.ordinal++;
  pace.start_on_exit = NULL;
  units_of_instruction = 0;
}

static Time instruction_start(void) {
  return (Time){.floor = pace.ordinal, .owner = pace.ordinal};
}

/* For a time from outside the block, which may be long past. */
static Time arriving(IRExpr *time) {
  return (Time){.base = time, .floor = pace.ordinal, .owner = pace.ordinal};
}

static Time as_input(Time time) {
  return time.owner == pace.ordinal ? time : settled(time);
}

static Time time_of(const IRExpr *atom) {
  return atom->tag == Iex_RdTmp ? as_input(temporaries[atom->Iex.RdTmp.tmp]) : (Time){0};
}

static Time register_time(Int offset) {
  Int number = register_at(offset);
  /* Flags that outlive their block are nearly always those that its last branch tested. */
  if (offset == GUEST(guest_CC_DEP1)) return arriving(variable(Ity_I64, &reference.branch_time));
  if (number == UNTRACKED) return (Time){0};
  if (!registers[number].known) registers[number].time = arriving(temporary(IRExpr_Get(shadow + 8 * number, Ity_I64)));
  registers[number].known = True;
  return as_input(registers[number].time);
}

/* Working out an address is part of the access. */
static Time issued(Time address) {
  address.latency = 0;
  return address.floor ? address : instruction_start();
}

static Time loaded_time(IRExpr *address, IRType type) {
  Time stored = {temporary(IRExpr_Load(Iend_LE, Ity_I64, shadow_entry(memory_times, address, 0)))};
  Time time = later_of(delayed(issued(time_of(address)), LOAD_TICKS), stored);
  return type > Ity_I64 ? delayed(time, VECTOR_LOAD_TICKS) : time;
}

static Time operation_time(const IRExpr *expression, IROp op, IRExpr *a, IRExpr *b, IRExpr *c) {
  IRType result = typeOfIRExpr(output->tyenv, expression);
  Cost cost = cost_of(op, result, typeOfIRExpr(output->tyenv, c ? c : b ? b : a), !b);
  Time time = time_of(a);
  if (b) time = later_of(time, time_of(b));
  if (c) time = later_of(time, time_of(c));
  Bool is_first_use = !(units_of_instruction >> cost.unit & 1);
  units_of_instruction |= 1 << cost.unit;
  vector_instructions += is_first_use && cost.unit == VECTOR_UNIT;
  if (is_first_use && cost.unit == DIVIDER) {
    Time turn = arriving(variable(Ity_I64, &divider_free));
    set_variable(&divider_free, value_of(delayed(turn, DIVIDER_TICKS), 0));
    time = later_of(time, turn);
  }
  if (!time.floor && cost.latency > TICKS) time = instruction_start();
  time.latency = MAX(time.latency, cost.latency);
  time.owner = pace.ordinal;
  /* Valgrind moves a comparison into the instruction that uses its flags. */
  return result == Ity_I1 && b ? settled(time) : time;
}

static Time result_time(const IRExpr *expression) {
  Time time = {0};
  switch (expression->tag) {
  case Iex_RdTmp:
    return time_of(expression);
  case Iex_Get:
    return register_time(expression->Iex.Get.offset);
  case Iex_Load:
    return as_end(loaded_time(expression->Iex.Load.addr, expression->Iex.Load.ty));
  case Iex_Unop:
    return operation_time(expression, expression->Iex.Unop.op, expression->Iex.Unop.arg, NULL, NULL);
  case Iex_Binop:
    return operation_time(expression, expression->Iex.Binop.op, expression->Iex.Binop.arg1, expression->Iex.Binop.arg2,
                          NULL);
  case Iex_Triop: {
    const IRTriop *triop = expression->Iex.Triop.details;
    return operation_time(expression, triop->op, triop->arg2, triop->arg3, NULL);
  }
  case Iex_Qop: {
    const IRQop *qop = expression->Iex.Qop.details;
    return operation_time(expression, qop->op, qop->arg2, qop->arg3, qop->arg4);
  }
  case Iex_ITE:
    time = later_of(time_of(expression->Iex.ITE.iftrue), time_of(expression->Iex.ITE.iffalse));
    time = later_of(time, time_of(expression->Iex.ITE.cond));
    time.latency = MAX(time.latency, TICKS);
    return time;
  case Iex_CCall:
    for (IRExpr **argument = expression->Iex.CCall.args; *argument; argument++)
      time = later_of(time, time_of(*argument));
    return delayed(time, TICKS);
  default:
    return time;
  }
}

static void put_time(Int offset, const IRExpr *data) {
  Int number = register_at(offset);
  if (number == UNTRACKED || (data->tag == Iex_Const && !replaces_register(offset, data))) return;
  Time time = replaces_register(offset, data) ? time_of(data) : later_of(register_time(offset), time_of(data));
  registers[number].time = as_end(time);
  registers[number].known = registers[number].changed = True;
}

static void store_time(IRExpr *address, const IRExpr *data) {
  Int forwarding = typeOfIRExpr(output->tyenv, data) > Ity_I64 ? VECTOR_FORWARDING_TICKS : FORWARDING_TICKS;
  IRExpr *value = value_of(delayed(as_end(time_of(data)), forwarding), pace.ordinal + LOAD_TICKS);
  for (UInt done = 0; done < size_of(data); done += 8)
    add(IRStmt_Store(Iend_LE, shadow_entry(memory_times, address, done), value));
}

void propagate_times(const IRStmt *statement) {
  if (statement->tag == Ist_WrTmp) temporaries[statement->Ist.WrTmp.tmp] = result_time(statement->Ist.WrTmp.data);
  else if (statement->tag == Ist_Put) put_time(statement->Ist.Put.offset, statement->Ist.Put.data);
  else if (statement->tag == Ist_Store) store_time(statement->Ist.Store.addr, statement->Ist.Store.data);
}

static IRExpr *pass_time(Place *place, Time time) {
  place->ticks = time.base ? time.ticks : 0;
  place->floor = time.floor - pace.elapsed;
  return time.base ? time.base : word(0);
}

IRExpr *pass_address_time(Place *place, const IRExpr *address) {
  return pass_time(place, issued(time_of(address)));
}

IRExpr *pass_operand_time(Place *place, const Operand *operand) {
  Time time = instruction_start();
  for (UInt i = 0; i < operand->register_count; i++) time = joined(time, register_time(operand->registers[i]));
  return pass_time(place, time);
}

IRExpr *pass_finish_time(Place *place) {
  return pass_time(place, join_ends());
}

/* Returns NULL if nothing ends later than `past` ticks into the block. */
static IRExpr *finish_after(Int past) {
  Time end = join_ends();
  forget_ends();
  if (!end.base && end.floor <= past) return NULL;
  IRExpr *finished = larger(value_of(end, past), variable(Ity_I64, &reference.finished));
  set_variable(&reference.finished, finished);
  return finished;
}

void publish_finish(void) {
  finish_after(pace.ordinal);
}

void publish_branch_time(const IRExpr *condition) {
  pace.start_on_exit = start_time();
  set_variable(&reference.branch_time, final_value_of(as_end(time_of(condition)), pace.ordinal));
}

/* What the instructions since the last way out need to start. */
static Int ticks_to_start(void) {
  Int ticks = MAX(pace.ordinal - counted, vector_instructions * VECTOR_TICKS);
  vector_instructions = 0;
  counted = pace.ordinal;
  return ticks;
}

static IRExpr *group_entry(IRExpr *instruction_count) {
  return plus(binary(Iop_And64, instruction_count, word((GROUPS - 1) * GROUP)), (Addr)group_times);
}

/* Notes when the instructions so far are done, and returns the same for those a window earlier. */
static IRExpr *slide_window(IRExpr *instruction_count, IRExpr *finished) {
  if (!finished) finished = variable(Ity_I64, &reference.finished);
  add(IRStmt_Store(Iend_LE, group_entry(instruction_count), finished));
  return temporary(IRExpr_Load(Iend_LE, Ity_I64, group_entry(plus(instruction_count, -WINDOW_GROUPS * GROUP))));
}

void save_times(IRExpr *instruction_count, IRExpr *jumps) {
  Int ticks = ticks_to_start();
  IRExpr *started = pace.start_on_exit = start_time();
  for (Int number = 0; number < TRACKED_REGISTERS; number++) {
    if (registers[number].changed)
      add(IRStmt_Put(shadow + 8 * number, final_value_of(registers[number].time, pace.elapsed + ticks)));
    registers[number].changed = False;
  }
  IRExpr *finished = finish_after(pace.elapsed + ticks);
  pace.start_on_exit = NULL;
  pace.elapsed += ticks;
  IRExpr *taken = jumps ? temporary(IRExpr_ITE(jumps, word(ticks + JUMP_TICKS), word(ticks))) : word(ticks);
  started = binary(Iop_Add64, started, taken);
  set_variable(&reference.started, larger(started, slide_window(instruction_count, finished)));
}
