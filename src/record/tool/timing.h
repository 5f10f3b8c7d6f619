/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The reference core, which gives each event its `chain` and `wait`. It starts eight instructions a cycle, runs each
 * as soon as its inputs are ready, and never misses a cache. docs/trace-format.md describes it. */
#pragma once
#include "recorder.h"

enum { TICKS = 8 }; /* to a cycle; starting an instruction takes one */

/* All threads share its clock, which runs for whichever has the turn. */
typedef struct {
  ULong started;      /* when the block's first instruction starts */
  ULong finished;     /* when all instructions so far are done */
  ULong accounted;    /* how much of `started` the events so far cover */
  ULong address_time; /* when the address of the access in hand is ready */
  ULong branch_time;  /* the same for the latest branch's condition */
  UInt branch_taint;
  ULong history[2]; /* of branches */
} Reference;
extern Reference reference;

/* branches.c */
typedef struct {
  UShort tag, outcome;
  UChar confidence;
} Guess;

/* An outcome is whether a conditional branch leaves its block early, or where an indirect one goes. */
typedef struct {
  UWord steady; /* the outcome that it has had for so long that the predictor need not be asked */
  UWord latest;
  UInt streak;
  Guess usual;
  Addr pc;
  Place *place;
} Branch;
Branch *new_branch(Place *place);
void on_branch(Branch *branch, UWord outcome);
/* Lets nothing start until `cycles` after the latest event's wait. A replay adds that time itself. */
void restart_reference(UInt cycles);

/* filter.c: for loads and for stores, the lines of DRAM that are taken to be in the nearest cache. Translated code
 * reports every access that it does not find there, so a line that must be reported anyway is marked as watched. */
enum { FILTER_LINES = 256 };
extern Addr filter[STORE + 1][FILTER_LINES];
void filter_access(Place *place, Addr address, UInt taint);
void filter_locked_access(Place *place, Addr address, UInt taint);
Bool is_in_filter(Addr address);
void drop_from_filter(Addr address);
void watch_in_filter(Addr start, SizeT length);
void empty_filter(void);
void switch_reference(Thread *from, Thread *to);

/* accesses.c */
void record_for_timing(Place *place, Kind kind, Addr line, UInt taint, ULong ready);

/* The time that translated code has passed as `base`, with the parts that were known when it was translated. */
static inline ULong time_at(const Place *place, ULong base) {
  return MAX((Long)base + place->ticks, (Long)reference.started + place->floor);
}

static inline UShort cycles_until(ULong time, ULong now) {
  Long ticks = time - now;
  return ticks <= 0 ? 0 : MIN((ticks + TICKS / 2) / TICKS, 0xffff);
}
