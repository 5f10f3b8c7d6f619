/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Starts and ends pauses, as markers and operations ask. */
#include "threads/pauses.h"
#include "base/options.h"
#include "base/thread.h"
#include "memory/objects.h"
#include "memory/skipped.h"
#include "threads/coasting.h"
#include "trace/stream.h"
#include "trace/window.h"

void refresh_pause(void) {
  paused = paused_by_marker || (options.only_ops && !running->in_window);
  if (paused) return;
  has_resumed = True;
  if (coasts) leave_translated_code();
  tell_objects();
  record_skipped_contents();
}

void pause_all_threads(Bool pause) {
  if (pause == paused_by_marker) return;
  if (pause) record_remaining_instructions();
  for (ThreadId tid = 0; !pause && tid < VG_N_THREADS; tid++) {
    if (!thread_at(tid)) continue;
    thread_at(tid)->accounted = thread_at(tid)->instructions;
    thread_at(tid)->unaccounted_ticks = 0;
  }
  if (!pause) skip_instructions();
  paused_by_marker = pause;
  refresh_pause();
}

void enter_operation(void) {
  if (!admits_call()) return;
  running->in_window = True;
  skip_instructions();
  threads_in_window++;
  refresh_pause();
}

void leave_operation(void) {
  if (!running->in_window) return;
  running->in_window = False;
  threads_in_window--;
  refresh_pause();
}
