/* SPDX-License-Identifier: GPL-2.0-or-later */
/* pmemcheck's client requests, which PMDK and many other programs carry. */
#include "program/pmemcheck.h"
#include "base/options.h"
#include "base/system.h"
#include "base/thread.h"
#include "memory/heap_bytes.h"
#include "memory/mappings.h"
#include "memory/skipped.h"
#include "threads/operations.h"
#include "trace/sites.h"
#include "trace/stream.h"

enum {
  REGISTER = 0, REMOVE = 2, IS_REGISTERED, ANNOUNCE_FLUSH = 5, ANNOUNCE_FENCE, SET_CLEAN = 17, FIRST_TX_REQUEST,
  IGNORE_IN_TX = 28, EMIT_LOG = 30,
};

/* From FIRST_TX_REQUEST on. A named request has the transaction's number as its first argument. */
static const struct {
  Kind kind;
  Bool named;
} TX_REQUESTS[] = {
    {TX_BEGIN}, {TX_BEGIN, True}, {TX_END}, {TX_END, True}, {TX_ADD}, {TX_ADD, True},
    {TX_REMOVE}, {TX_REMOVE, True}, {TX_JOIN, True}, {TX_LEAVE, True},
};

Bool has_announced;
/* PMDK finds out whether pmemcheck is there by registering a variable and asking about it. */
static Addr probe;

static Bool is_pm_range(Addr address, SizeT size) {
  return size != 0 && size >> 48 == 0 && is_pm(address, size);
}

/* A thread's own transaction is in the trace whole or not at all, by whether it began while recording was paused. */
static Bool is_recorded_transaction(Kind kind) {
  if (kind == TX_BEGIN && running->transaction_depth++ == 0) running->skips_transaction = paused;
  Bool recorded = running->transaction_depth > 0 ? !running->skips_transaction : !paused;
  if (kind == TX_END && running->transaction_depth > 0) running->transaction_depth--;
  return recorded;
}

static void annotate_transaction(Place *place, Kind kind, Bool named, const UWord *args) {
  Bool has_range = kind == TX_ADD || kind == TX_REMOVE;
  Addr address = has_range ? args[1 + named] : 0;
  SizeT size = has_range ? args[2 + named] : 0;
  if ((!named && !is_recorded_transaction(kind)) || (has_range && !is_pm_range(address, size))) return;
  HChar name[24];
  if (named) VG_(sprintf)(name, "%lu", args[1]);
  UInt label = named ? label_of(name) : 0;
  record_event(kind, address, size, site_of(place));
  slot->label[slot->rows - 1] = label;
}

/* NAME.BEGIN and NAME.END, as pmreorder has them, enclose an operation. Other texts mean nothing to us. */
static void read_log_marker(Addr text) {
  HChar name[LONGEST_NAME + 1];
  read_name(name, text);
  HChar *dot = VG_(strrchr)(name, '.');
  if (!dot || dot == name) return;
  *dot = '\0';
  if (VG_(strcasecmp)(dot + 1, "BEGIN") == 0) begin_operation(label_of(name), True, 0);
  else if (VG_(strcasecmp)(dot + 1, "END") == 0) end_marker(label_of(name));
}

/* PMDK's announcements are left out: what it executes is the truth, also where it is told not to flush. */
static void announce(Place *place, Kind kind, Addr address, SizeT size) {
  if (place->trait || (paused && !has_unflushed_stores() && !running->fence_serves_recorded)) return;
  if (kind == FLUSH_HINT && !is_pm_range(address & ~(LINE_BYTES - 1UL), size + address % LINE_BYTES)) return;
  running->fence_serves_recorded = kind == FLUSH_HINT;
  if (!has_announced) write_note(NOTE_ANNOUNCED, 0, 0, "");
  has_announced = True;
  record_event(kind, address, size, site_of(place));
}

/* A program that announces an instruction and then executes it must not see the instruction called wasted. */
void withdraw_announcement(Kind kind, Addr address) {
  for (Int row = (Int)slot->rows - 1; row >= 0 && slot->thread[row] == running->number; row--) {
    if (slot->kind[row] >= MISPREDICT) continue;
    Bool is_fence = slot->kind[row] == FENCE_HINT;
    if (!is_fence && slot->kind[row] != FLUSH_HINT) return;
    Addr first_line = slot->addr[row] / LINE_BYTES;
    Addr last_line = (slot->addr[row] + (ULong)slot->size[row] - 1) / LINE_BYTES;
    Bool same_line = address / LINE_BYTES >= first_line && address / LINE_BYTES <= last_line;
    if (!is_fence && (kind == SFENCE || kind == MFENCE || !same_line)) return;
    slot->kind[row] = COMPUTE;
    slot->addr[row] = slot->size[row] = 0;
  }
}

static void remove_range(Place *place, Addr address, SizeT size) {
  if (!is_pm_range(address, size)) return;
  /* A heap object stays PM until it is freed, as a pool does until it is unmapped. */
  if (follows_heap() || is_file_pm(address, size)) record_event(VOLATILE, address, size, site_of(place));
  else mark_heap(address, size, False);
}

Bool annotate(Place *place, const UWord *args) {
  UInt request = args[0] & 0xffff, in_tx = request - FIRST_TX_REQUEST;
  Addr address = args[1];
  SizeT size = args[2];
  if (request == IS_REGISTERED) return False;
  if (request == REGISTER) {
    if (!is_file_pm(address, 1) || !is_file_pm(address + size - 1, 1)) return False;
    if (is_pm_range(address, size)) record_event(PERSISTENT, address, size, site_of(place));
  } else if (in_tx < COUNT_OF(TX_REQUESTS)) {
    annotate_transaction(place, TX_REQUESTS[in_tx].kind, TX_REQUESTS[in_tx].named, args);
  } else if (request == SET_CLEAN || request == IGNORE_IN_TX) {
    Bool matters = request == IGNORE_IN_TX || !paused || has_unflushed_stores();
    if (matters && is_pm_range(address, size))
      record_event(request == SET_CLEAN ? CLEAN : TX_IGNORE, address, size, site_of(place));
  } else if (request == REMOVE) {
    remove_range(place, address, size);
  } else if (request == ANNOUNCE_FLUSH) {
    if (size) announce(place, FLUSH_HINT, address, size);
  } else if (request == ANNOUNCE_FENCE) {
    announce(place, FENCE_HINT, 0, 0);
  } else if (request == EMIT_LOG) {
    read_log_marker(address);
  }
  return True;
}

/* As pmemcheck answers: 0 for none of the range, 1 for all, 2 for only its end, and 3 for only its start. */
static UWord how_much_is_pm(Addr address, SizeT size) {
  if (address == probe) return 1;
  if (!is_pm_range(address, size)) return 0;
  return !is_pm(address, 1) ? 2 : is_pm(address + size - 1, 1) ? 1 : 3;
}

UWord answer_annotation(Place *place, const UWord *args) {
  Addr address = args[1];
  if ((args[0] & 0xffff) == IS_REGISTERED) return how_much_is_pm(address, args[2]);
  const NSegment *segment = VG_(am_find_nsegment)(address);
  /* --pm has the last word on which files are PM. */
  Bool left_out = VG_(sizeXA)(options.pm_globs) > 0 && place->trait && segment && segment->kind == SkFileC;
  if (place->trait && args[2] <= sizeof(UWord)) probe = address;
  else if (!left_out) declare_pm(address, args[2], site_of(place));
  return 0;
}
