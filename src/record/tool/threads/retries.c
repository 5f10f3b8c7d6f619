/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Loops whose length depends on how the program is run, not on the program. */
#include "threads/retries.h"
#include "base/thread.h"
#include "trace/sites.h"
#include "trace/stream.h"

enum { LEAST_REPEATS = 4, LEAST_LOADS_A_TURN = 32, EAGER_SWITCHES = 256, LONGEST_CYCLE = 1 << 16, LEAST_POLLS = 1000 };

/* A loop that ends right after other threads have run was waiting for them. */
void end_cycle(Cycle *cycle) {
  if (cycle->switches && cycle->repeats - cycle->repeats_at_switch <= 2)
    write_note(NOTE_RETRIED, cycle->repeated_loads, cycle->site, "");
  cycle->repeats = cycle->switches = cycle->repeated_loads = cycle->loads_at_switch = 0;
}

/* A thread that loads the same addresses again and again, and stores nothing, gives up its turn. The start of the cycle
 * is found as in Brent's algorithm. It may be doing real work, so after a while it gives up less and less often. */
void watch_for_retries(Place *place, Addr address) {
  Cycle *cycle = &running->cycle;
  Bool progressed = cycle->progress != running->progress, returns = place->pc == cycle->pc && address == cycle->address;
  cycle->hash = (cycle->hash + address) * 0x9e3779b97f4a7c15ULL;
  if (++cycle->loads <= cycle->patience && !progressed && !returns) return;
  if (returns && !progressed && cycle->hash == cycle->previous_hash) {
    cycle->repeated_loads += cycle->loads;
    UInt doublings = MIN(MAX(cycle->switches, EAGER_SWITCHES) - EAGER_SWITCHES, 20);
    UInt loads_this_turn = cycle->repeated_loads - cycle->loads_at_switch;
    if (++cycle->repeats >= LEAST_REPEATS && loads_this_turn >= LEAST_LOADS_A_TURN << doublings) {
      cycle->switches++;
      cycle->loads_at_switch = cycle->repeated_loads;
      cycle->repeats_at_switch = cycle->repeats;
      cycle->site = site_of(place);
      end_turn();
    }
  } else {
    if (cycle->repeats) end_cycle(cycle);
    if (progressed) cycle->patience = 1;
    else if (!returns) cycle->patience = MIN(2 * cycle->patience + 1, LONGEST_CYCLE);
    cycle->progress = running->progress;
    cycle->pc = place->pc;
    cycle->address = address;
  }
  cycle->previous_hash = cycle->hash;
  cycle->hash = cycle->loads = 0;
}

/* A delay that polls the time-stamp counter runs as many instructions as the recorder has time for. */
void on_time_stamp(Place *place) {
  static Addr pc;
  static UInt progress, in_a_row, polls;
  static ULong at;
  Bool again = place->pc == pc && running->progress == progress && instructions - at < 32;
  /* Two in a row may be the end of one timing and the start of the next. */
  in_a_row = again ? in_a_row + 1 : 1;
  if (!paused && in_a_row > 2 && ++polls == LEAST_POLLS) write_note(NOTE_POLLS_CLOCK, 0, site_of(place), "");
  pc = place->pc;
  progress = running->progress;
  at = instructions;
}
