/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Decides whether the running thread is recorded: by the program's markers, and by --only-ops, --skip and --calls. */
#include "window.h"
#include "heap.h"
#include "stream.h"

Bool paused;
ULong calls_seen;
static Bool paused_by_marker, has_resumed;
static UInt threads_in_window;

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

static Bool has_all_calls(void) {
  return options.calls && calls_seen >= (ULong)options.skip + options.calls;
}

void enter_operation(void) {
  if (!options.only_ops || paused_by_marker || has_all_calls() || calls_seen++ < (ULong)options.skip) return;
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

Bool is_window_over(void) {
  return has_all_calls() && threads_in_window == 0;
}

Bool records_edges(void) {
  return !paused_by_marker && (!options.only_ops || (calls_seen > (ULong)options.skip && !is_window_over()));
}

Bool has_just_recorded(void) {
  Bool recorded = has_resumed;
  has_resumed = !paused_by_marker && (!options.only_ops || threads_in_window > 0);
  return recorded;
}

void note_calls_seen(void) {
  if (options.only_ops) write_note(NOTE_CALLS_SEEN, calls_seen, calls_seen >> 32, "");
}
