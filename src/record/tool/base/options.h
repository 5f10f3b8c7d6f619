/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

typedef struct {
  const HChar *folder, *file_log;
  XArray *operations, *pm_globs, *pm_allocators; /* of const HChar * */
  Bool dram, values, annotations, interleave, timing, pm_heap, only_ops;
  Long skip, calls; /* calls is 0 for all */
} Options;
extern Options options;

void start_options(void);
Bool read_option(const HChar *argument);

static inline Bool follows_heap(void) {
  return options.pm_heap || VG_(sizeXA)(options.pm_allocators) > 0;
}
