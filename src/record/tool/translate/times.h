/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

/* The later of `base + ticks` and `floor` ticks into the block. A constant has neither a base nor a floor. The latency
 * of the instruction `owner` is kept apart until another uses the value, since Valgrind makes many operations of one
 * instruction. */
typedef struct {
  IRExpr *base;
  Int ticks, floor, latency, owner;
} Time;

/* How far the block in hand has got. */
typedef struct {
  Int ordinal;           /* of the instruction in hand, from 1 */
  Int elapsed;           /* the ticks that `reference.started` holds already */
  IRExpr *start_on_exit; /* `reference.started`, loaded once for a whole way out */
} Pace;
extern Pace pace;

void start_times(void);
IRExpr *start_time(void);
IRExpr *larger(IRExpr *a, IRExpr *b);
Time delayed(Time time, Int ticks);
/* With its latency added in. */
Time settled(Time time);
Time joined(Time a, Time b);
/* For a reader to whom all times up to `past` ticks into the block are alike. */
IRExpr *value_of(Time time, Int past);

/* An end is a value that nothing in the block has used yet, and that `reference.finished` does not hold. */
Time as_end(Time time);
/* As joined, for the inputs of an operation, which thereby stop being ends. */
Time later_of(Time a, Time b);
/* As value_of, on the way out of the block: if the value is an end, its code serves for that too. */
IRExpr *final_value_of(Time time, Int past);
Time join_ends(void);
void forget_ends(void);
