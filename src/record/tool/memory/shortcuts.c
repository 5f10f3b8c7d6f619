/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Work that can be left out because of what holds now. Code translated on such grounds goes when they do. */
#include "memory/shortcuts.h"
#include "base/options.h"
#include "base/system.h"
#include "base/thread.h"

/* Valgrind's core has this, though its headers for tools do not. */
extern Bool VG_(clo_read_inline_info);

static RangeMap *pages_taken_for_dram;
static Bool pm_on_stack;

/* With one thread nobody spins on the stack or on a variable, so only PM matters. */
Bool watches_only_pm(void) {
  return !threaded && !options.dram && !pm_on_stack;
}

/* For one that is not PM now. */
Bool can_ignore_variable(Addr address, SizeT size) {
  if (!watches_only_pm() || address >> 47) return False;
  if (!pages_taken_for_dram) pages_taken_for_dram = NEW_RANGE_MAP();
  VG_(bindRangeMap)(pages_taken_for_dram, VG_PGROUNDDN(address), VG_PGROUNDUP(address + size) - 1, True);
  return True;
}

/* A program may map a file over its own variables, or declare them persistent. */
void check_new_pm(Addr start, SizeT length) {
  UWord first, last, taken;
  if (watches_only_pm() && is_on_a_stack(start)) {
    pm_on_stack = True;
    translate_again();
  }
  if (!pages_taken_for_dram) return;
  VG_(lookupRangeMap)(&first, &last, &taken, pages_taken_for_dram, start);
  if (!taken && last >= start + length - 1) return;
  VG_(bindRangeMap)(pages_taken_for_dram, 0, ~0UL, False);
  translate_again();
}

/* Sites look through the C library, and reading its inlined functions takes longer than the rest of starting up. */
void before_mapping_file(Int fd) {
  HChar path[VKI_PATH_MAX];
  VG_(clo_read_inline_info) = !path_of(fd, path) || !VG_(string_match)("*/libc.so*", path);
}

/* The same switch also hides the inlined functions that have been read. */
void after_mapping_file(void) {
  VG_(clo_read_inline_info) = True;
}
