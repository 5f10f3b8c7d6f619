/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Arithmetic on the times of a block's values. Translated code runs about as fast as the CPU can fetch it, so whatever
 * is known when the block is translated is added up then, and code is written only for the rest. */
#include "translate/times.h"
#include "base/reference.h"
#include "translate/ir.h"

enum { MOST_ENDS = 64 };

Pace pace;
static Time ends[MOST_ENDS];
static Int end_count, end_floor;

void forget_ends(void) {
  end_count = end_floor = 0;
}

void start_times(void) {
  pace = (Pace){0};
  forget_ends();
}

IRExpr *larger(IRExpr *a, IRExpr *b) {
  return temporary(IRExpr_ITE(binary(Iop_CmpLT64S, a, b), b, a));
}

Time delayed(Time time, Int ticks) {
  time.ticks += ticks;
  if (time.floor) time.floor += ticks;
  return time;
}

Time settled(Time time) {
  time = delayed(time, time.latency);
  return (Time){time.base, time.ticks, time.floor, 0, pace.ordinal};
}

IRExpr *start_time(void) {
  return pace.start_on_exit ? pace.start_on_exit : variable(Ity_I64, &reference.started);
}

IRExpr *value_of(Time time, Int past) {
  time = settled(time);
  IRExpr *value = time.base ? plus(time.base, time.ticks) : NULL;
  if (time.floor <= past) return value ? value : word(0);
  IRExpr *floor = plus(start_time(), time.floor - pace.elapsed);
  return value ? larger(value, floor) : floor;
}

static Time *end_on(const IRExpr *base) {
  for (Int i = 0; i < end_count; i++)
    if (ends[i].base == base) return &ends[i];
  return NULL;
}

static void forget_end(Time used) {
  Time *end = end_on(used.base);
  if (end && end->ticks <= used.ticks + used.latency) *end = ends[--end_count];
}

/* A value that has only been moved was counted where it was made. */
Time as_end(Time time) {
  Time done = settled(time), *end = end_on(done.base);
  end_floor = MAX(end_floor, done.floor);
  if (end) end->ticks = MAX(end->ticks, done.ticks);
  else if (done.base && done.ticks > 0 && end_count < MOST_ENDS) ends[end_count++] = (Time){done.base, done.ticks};
  return time;
}

IRExpr *final_value_of(Time time, Int past) {
  time = settled(time);
  IRExpr *value = value_of(time, past);
  Time *end = end_on(time.base);
  if (!end || end->ticks > time.ticks) return value;
  *end = (Time){value};
  if (time.floor >= end_floor) end_floor = 0;
  return value;
}

Time joined(Time a, Time b) {
  if (!a.base || (b.base && b.ticks > a.ticks)) {
    Time first = b;
    b = a;
    a = first;
  }
  IRExpr *base = b.base && b.base != a.base ? larger(a.base, plus(b.base, b.ticks - a.ticks)) : a.base;
  return (Time){base, a.ticks, MAX(a.floor, b.floor), MAX(a.latency, b.latency), pace.ordinal};
}

Time later_of(Time a, Time b) {
  if (a.base && b.base && a.base != b.base) {
    forget_end(a);
    forget_end(b);
  }
  return joined(a, b);
}

Time join_ends(void) {
  while (end_count > 1) {
    end_count--;
    ends[end_count - 1] = joined(ends[end_count - 1], ends[end_count]);
  }
  return end_count ? (Time){ends[0].base, ends[0].ticks, end_floor} : (Time){.floor = end_floor};
}
