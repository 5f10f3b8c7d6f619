/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The reference core, which gives each event its `chain` and `wait`. It starts eight instructions a cycle, runs each
 * as soon as its inputs are ready, and never misses a cache. docs/trace-format.md describes it. */
#include "base/reference.h"
#include "base/thread.h"

Reference reference;

/* The next thread has its own history. */
void switch_reference(Thread *from, Thread *to) {
  if (from) {
    from->unaccounted_ticks = reference.started - reference.accounted;
    VG_(memcpy)(from->history, reference.history, sizeof reference.history);
  }
  reference.started = MAX(reference.started, reference.finished);
  reference.accounted = reference.started - to->unaccounted_ticks;
  VG_(memcpy)(reference.history, to->history, sizeof reference.history);
}
