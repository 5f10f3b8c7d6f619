/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Replaces a busy wait by an edge. How long a thread spins here says nothing about another machine, so the turns of
 * the loop are taken back, and the thread acquires what the store that ends the wait releases. */
#include "threads/spin.h"
#include "base/reference.h"
#include "base/system.h"
#include "base/thread.h"
#include "memory/filter.h"
#include "memory/watch.h"
#include "threads/sync.h"
#include "trace/stream.h"
#include "trace/taints.h"

enum { LONGEST_TURN = 200 }; /* instructions */

UInt spin_mask = ~0U;

static void start_turn(Spin *spin) {
  spin->batch = batch_number;
  spin->row = slot->rows;
  spin->progress = running->progress;
}

void stop_spin(Thread *thread) {
  if (!thread->spin.active) return;
  thread->spin.active = False;
  spinners--;
  update_watched_span();
}

static Bool is_next_turn(const Spin *spin) {
  return spin->progress == running->progress && (Long)(instructions - spin->turned_at) <= LONGEST_TURN;
}

/* At a pause instruction, or the end of a loop that only a change of memory can leave. */
void on_spin(void) {
  Spin *spin = &running->spin;
  spin_mask = ~0U;
  if (live_threads < 2) return;
  if (spin->active && is_next_turn(spin)) {
    ULong turn = instructions - MAX(running->accounted, spin->turned_at);
    if (!paused && spin->batch == batch_number && slot->rows > spin->row) {
      slot->rows = spin->row;
      skip_instructions();
      expire_dependences();
    } else if (!paused && (Long)turn > 0) {
      running->accounted += turn;
      reference.accounted = reference.started;
    }
    spin_mask = 0;
  } else {
    if (!spinners) watch_in_filter(0, ~0UL);
    spinners += !spin->active;
    spin->active = True;
    spin->watched_count = 0;
    update_watched_span();
  }
  spin->turned_at = instructions;
  start_turn(spin);
}

/* Programs also yield between pieces of real work, so only a quick second sched_yield counts as a turn. */
void on_yield(void) {
  Spin *spin = &running->spin;
  if (live_threads < 2) system_call(__NR_sched_yield, 0, 0, 0, 0);
  if (is_next_turn(spin)) on_spin();
  else stop_spin(running);
  spin->turned_at = instructions;
  start_turn(spin);
}

void resume_spin(void) {
  Spin *spin = &running->spin;
  Bool progressed = spin->progress != running->progress;
  if (spin->woken_by) sync_edge(ACQUIRE, spin->woken_by);
  spin->woken_by = 0;
  start_turn(spin);
  spin->progress -= progressed;
}

static Bool watches(const Spin *spin, Addr address, UInt size) {
  for (UInt i = 0; i < MIN(spin->watched_count, WATCHED_ADDRESSES); i++)
    if (spin->watched[i] / 4 >= address / 4 && spin->watched[i] / 4 <= (address + size - 1) / 4) return True;
  return False;
}

/* While any thread spins, every access comes here. */
void watch_access(Addr address, UInt size, Bool changes) {
  Spin *own = &running->spin;
  if (own->active && !is_next_turn(own)) stop_spin(running);
  if (!changes) {
    if (own->active && !watches(own, address, size)) own->watched[own->watched_count++ % WATCHED_ADDRESSES] = address;
    return;
  }
  Bool wakes = False;
  for (UInt tid = 1, seen = 0; seen < spinners; tid++) {
    Thread *other = thread_at(tid);
    if (!other || !other->spin.active) continue;
    seen++;
    if (other == running || !watches(&other->spin, address, size)) continue;
    other->spin.woken_by = address;
    wakes = True;
  }
  if (wakes) sync_edge(RELEASE, address);
}
