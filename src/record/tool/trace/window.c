/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which part of a run is recorded: by the program's markers, and by --only-ops, --skip and --calls. */
#include "trace/window.h"
#include "base/options.h"
#include "trace/stream.h"

ULong calls_seen;
Bool paused_by_marker, has_resumed;
UInt threads_in_window;

static Bool has_all_calls(void) {
  return options.calls && calls_seen >= (ULong)options.skip + options.calls;
}

Bool admits_call(void) {
  return options.only_ops && !paused_by_marker && !has_all_calls() && calls_seen++ >= (ULong)options.skip;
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
