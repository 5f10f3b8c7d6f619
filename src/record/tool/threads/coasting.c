/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In a long pause the program coasts: it is translated again, without taints, times, the predictor and the filter.
 * Code that coasts still reports every access to PM, so a change of mind can wait for the end of the block. */
#include "threads/coasting.h"
#include "base/options.h"
#include "base/system.h"
#include "memory/filter.h"
#include "trace/taints.h"
#include "trace/window.h"

enum {
  /* Instructions. Translating a program again takes about as long as coasting saves on so many. */
  FIRST_PATIENCE = 20000000,
  MOST_PATIENCE = 16 * FIRST_PATIENCE,
  /* Where --skip tells when the window opens, the predictor and the filter get so many to warm up. */
  WARM_UP = 5000000,
  LONG_SKIP = 1000, /* calls */
};

Bool coasts;

void start_coasting_early(void) {
  coasts = options.skip >= LONG_SKIP;
}

static Bool is_window_near(ULong instructions_run) {
  static ULong since_first_call;
  if (calls_seen == 0 || calls_seen > (ULong)options.skip) return False;
  since_first_call += instructions_run;
  return (options.skip - calls_seen) * (since_first_call / calls_seen) <= WARM_UP;
}

void after_run(ULong instructions_run) {
  static ULong idle, patience = FIRST_PATIENCE;
  Bool is_needed = has_just_recorded() | is_window_near(instructions_run);
  ULong pause = idle + instructions_run;
  idle = is_needed ? 0 : pause;
  if (coasts ? !is_needed : idle < patience) return;
  coasts = !coasts;
  translate_again();
  if (coasts) return;
  /* A program whose pauses end just after they begin to pay should not pay for it every time. */
  if (pause < 2 * patience) patience = MIN(2 * patience, MOST_PATIENCE);
  expire_dependences();
  empty_filter();
}
