/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Named operations: calls of the functions that --op matches, and stretches between markers. */
#include "stream.h"

enum { DEEPEST = 4096 }; /* LIMITS.nesting in src/trace/limits.ts */

/* Cuts `name` at `mark`, and says whether it was there. */
static Bool cut_at(HChar *name, const HChar *mark) {
  HChar *found = VG_(strstr)(name, mark);
  if (found) *found = '\0';
  return found != NULL;
}

/* Cuts the parameter list off a demangled C++ name. */
static void cut_parameters(HChar *name) {
  HChar *at = VG_(strrchr)(name, ')');
  for (Int depth = 0; at && at > name; at--) {
    depth += (*at == ')') - (*at == '(');
    if (depth > 0) continue;
    *at = '\0';
    return;
  }
}

/* The demangled name of a template function starts with its return type. */
static const HChar *after_return_type(const HChar *name) {
  const HChar *start = name;
  for (Int depth = 0; *name; name++) {
    depth += (*name == '<' || *name == '(') - (*name == '>' || *name == ')');
    if (depth == 0 && *name == ' ') start = name + 1;
  }
  return start;
}

/* Compilers rename the copies that they specialise, such as insert.constprop.0 or insert(int) [clone .part.0]. */
Hook operation_hook(const HChar *symbol, UInt *label) {
  if (VG_(sizeXA)(options.operations) == 0 || VG_(strstr)(symbol, ".cold")) return NO_HOOK;
  HChar *full = VG_(strdup)("pmscope", symbol);
  if (!cut_at(full, " [clone ") && !VG_(strchr)(full, '(')) cut_at(full, ".");
  cut_at(full, "@");
  HChar *bare = VG_(strdup)("pmscope", full);
  cut_parameters(bare);
  *label = 0;
  for (Word i = 0; i < VG_(sizeXA)(options.operations); i++) {
    const HChar *glob = *(const HChar **)VG_(indexXA)(options.operations, i);
    const HChar *spellings[] = {bare, after_return_type(bare), full, symbol}, *name = NULL;
    for (UInt j = 0; !name && j < COUNT_OF(spellings); j++)
      if (VG_(string_match)(glob, spellings[j])) name = spellings[j];
    if (!name) continue;
    note_match(i);
    if (!*label) *label = label_of(name);
  }
  VG_(free)(full);
  VG_(free)(bare);
  return !*label ? NO_HOOK : VG_(strstr)(symbol, ".part.") ? OPERATION_PART : OPERATION;
}

static OpenOperation *innermost(void) {
  Word depth = VG_(sizeXA)(running->open);
  return depth ? VG_(indexXA)(running->open, depth - 1) : NULL;
}

static void record_boundary(Kind kind, UInt label, UInt ordinal) {
  UInt site = calling_site();
  ULong reached = instructions + ordinal;
  if (paused) running->accounted = reached;
  running->spin.progressed = True;
  UInt row = open_row(kind, 0, 0, site, reached, reached);
  slot->label[row] = label;
  commit_row(row);
}

void begin_operation(UInt label, Bool is_marker, UInt ordinal) {
  Word depth = VG_(sizeXA)(running->open);
  if (depth == DEEPEST) write_note(NOTE_TOO_DEEP, 0, 0, "");
  OpenOperation operation = {label, is_marker, !paused && depth < DEEPEST};
  VG_(addToXA)(running->open, &operation);
  if (operation.recorded) record_boundary(BEGIN, label, ordinal);
}

static void end_innermost(void) {
  OpenOperation operation = *innermost();
  VG_(dropTailXA)(running->open, 1);
  if (operation.recorded) record_boundary(END, operation.label, 0);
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

void end_marker(void) {
  if (innermost() && innermost()->is_marker) end_innermost();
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
