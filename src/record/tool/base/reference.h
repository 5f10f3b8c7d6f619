/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"
#include "base/thread.h"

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

void switch_reference(Thread *from, Thread *to);

/* The time that translated code has passed as `base`, with the parts that were known when it was translated. */
static inline ULong time_at(const Place *place, ULong base) {
  return MAX((Long)base + place->ticks, (Long)reference.started + place->floor);
}

static inline UShort cycles_until(ULong time, ULong now) {
  Long ticks = time - now;
  return ticks <= 0 ? 0 : MIN((ticks + TICKS / 2) / TICKS, 0xffff);
}
