/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tool's options, which src/record/launch.ts gives it. */
#include "base/options.h"

#include "pub_tool_options.h"

Options options = {.values = True, .annotations = True, .interleave = True, .timing = True};

void start_options(void) {
  options.operations = NEW_LIST(const HChar *);
  options.pm_globs = NEW_LIST(const HChar *);
  options.pm_allocators = NEW_LIST(const HChar *);
}

Bool read_option(const HChar *argument) {
  const HChar *glob;
  if VG_STR_CLO (argument, "--op", glob) VG_(addToXA)(options.operations, &glob);
  else if VG_STR_CLO (argument, "--pm", glob) VG_(addToXA)(options.pm_globs, &glob);
  else if VG_STR_CLO (argument, "--pm-alloc", glob) VG_(addToXA)(options.pm_allocators, &glob);
  else
    return VG_STR_CLO(argument, "--folder", options.folder) || VG_BOOL_CLO(argument, "--dram", options.dram) ||
           VG_BOOL_CLO(argument, "--pm-heap", options.pm_heap) || VG_BOOL_CLO(argument, "--only-ops", options.only_ops) ||
           VG_INT_CLO(argument, "--skip", options.skip) || VG_INT_CLO(argument, "--calls", options.calls) ||
           VG_STR_CLO(argument, "--file-log", options.file_log) ||
           VG_BOOL_CLO(argument, "--timing", options.timing) ||
           VG_BOOL_CLO(argument, "--values", options.values) ||
           VG_BOOL_CLO(argument, "--annotations", options.annotations) ||
           VG_BOOL_CLO(argument, "--interleave", options.interleave);
  return True;
}
