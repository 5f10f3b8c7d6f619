/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Valgrind tool behind `pmscope record`. Its folders are layers: see docs/architecture.md. */
#include "base/options.h"
#include "memory/heap_bytes.h"
#include "memory/objects.h"
#include "memory/regions.h"
#include "memory/watch.h"
#include "program/accesses.h"
#include "program/calls.h"
#include "program/file_log.h"
#include "program/requests.h"
#include "program/syscalls.h"
#include "threads/coasting.h"
#include "threads/operations.h"
#include "threads/turns.h"
#include "trace/sites.h"
#include "trace/stream.h"
#include "translate/instrument.h"

#include "pub_tool_options.h"

static void print_usage(void) {
  VG_(printf)("    Run this tool through `pmscope record`.\n");
}

static void start_child(ThreadId tid) {
  open_stream();
  repeat_definitions();
  switch_to(tid);
  forget_other_threads(tid);
  skip_instructions();
  disown_operations();
  repeat_regions();
  repeat_heap_regions();
  retell_objects();
}

static void start(void) {
  tl_assert2(options.folder, "run this tool through `pmscope record`");
  /* Each block must be one straight run of instructions, with every load still in it. */
  VG_(clo_vex_control).guest_chase = False;
  VG_(clo_vex_control).iropt_unroll_thresh = 0;
  VG_(clo_vex_control).iropt_register_updates_default = VexRegUpdAllregsAtEachInsn;
  VG_(clo_px_file_backed) = VexRegUpdAllregsAtEachInsn;
  VG_(atfork)(NULL, NULL, start_child);
  update_watched_span();
  start_coasting_early();
  open_stream();
  if (options.file_log) start_file_log();
}

static void finish(Int status) {}

static void describe_tool(void) {
  VG_(details_name)("pmscope");
  VG_(details_version)(NULL);
  VG_(details_description)("a recorder of persistent-memory accesses");
  VG_(details_copyright_author)("Licensed under the GNU GPL, version 2 or later.");
  VG_(details_bug_reports_to)("the pmscope project");
  VG_(details_avg_translation_sizeB)(500);
  start_options();
  VG_(basic_tool_funcs)(start, instrument, finish);
  VG_(needs_command_line_options)(read_option, print_usage, print_usage);
  VG_(needs_client_requests)(on_request);
  VG_(needs_syscall_wrapper)(before_syscall, after_syscall);
  VG_(track_post_mem_write)(on_kernel_write);
  VG_(track_pre_deliver_signal)(on_signal);
  track_threads();
}

VG_DETERMINE_INTERFACE_VERSION(describe_tool)
