/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Named operations: calls of the functions that --op matches, and stretches between markers. */
#include "threads/operations.h"
#include "base/options.h"
#include "base/thread.h"
#include "threads/pauses.h"
#include "trace/names.h"
#include "trace/sites.h"
#include "trace/stack.h"
#include "trace/stream.h"

enum { DEEPEST = 4096 }; /* LIMITS.nesting in src/trace/limits.ts */

Hook operation_hook(const HChar *symbol, Addr pc, UInt *label) {
  const HChar *name = VG_(strstr)(symbol, ".cold") ? NULL : match_function(options.operations, symbol, pc);
  if (!name) return NO_HOOK;
  *label = label_of(name);
  return VG_(strstr)(symbol, ".part.") ? OPERATION_PART : OPERATION;
}

static OpenOperation *innermost(void) {
  Word depth = VG_(sizeXA)(running->open);
  return depth ? VG_(indexXA)(running->open, depth - 1) : NULL;
}

static void record_boundary(Kind kind, UInt label, UInt ordinal) {
  UInt site = calling_site();
  ULong reached = instructions + ordinal;
  skip_paused_instructions();
  if (paused) running->accounted = reached;
  running->progress++;
  UInt row = open_row(kind, 0, 0, site, reached, reached);
  slot->label[row] = label;
  commit_row(row);
}

void begin_operation(UInt label, Bool is_marker, UInt ordinal) {
  Word depth = VG_(sizeXA)(running->open);
  if (depth == DEEPEST) write_note(NOTE_TOO_DEEP, 0, 0, "");
  if (depth == 0) enter_operation();
  OpenOperation operation = {label, is_marker, !paused && depth < DEEPEST};
  VG_(addToXA)(running->open, &operation);
  if (operation.recorded) record_boundary(BEGIN, label, ordinal);
}

static void end_innermost(void) {
  OpenOperation operation = *innermost();
  VG_(dropTailXA)(running->open, 1);
  if (operation.recorded) record_boundary(END, operation.label, 0);
  if (!innermost()) leave_operation();
}

void on_operation(Place *entry, Addr sp, UWord label, UWord hook) {
  /* A jump back to the entry is a loop, and a split-off part belongs to the call that reached it. */
  for (const Frame *frame = running->top; frame->sp == sp; frame--)
    if (frame->hook == OPERATION && frame->first == label) return;
  if (hook == OPERATION_PART && innermost() && innermost()->label == label) return;
  begin_operation(label, False, entry->ordinal - 1);
  push_hook(OPERATION, sp, label, 0);
}

void end_function(void) {
  for (; innermost() && innermost()->is_marker; end_innermost()) write_note(NOTE_MISNESTED, 0, 0, "");
  if (innermost()) end_innermost();
}

void end_marker(UInt label) {
  if (innermost() && innermost()->is_marker && (!label || label == innermost()->label)) end_innermost();
  else write_note(NOTE_MISNESTED, 0, 0, "");
}

void end_all_operations(void) {
  while (innermost()) end_innermost();
}

/* A forked child returns from calls that began in its parent's trace. */
void disown_operations(void) {
  for (Word i = 0; i < VG_(sizeXA)(running->open); i++)
    ((OpenOperation *)VG_(indexXA)(running->open, i))->recorded = False;
}
