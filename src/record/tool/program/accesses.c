/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What translated code calls for loads, stores, flushes and fences. A store is reported after it has happened. */
#include "program/accesses.h"
#include "base/options.h"
#include "base/reference.h"
#include "base/shadow.h"
#include "base/thread.h"
#include "memory/faults.h"
#include "memory/filter.h"
#include "memory/heap_bytes.h"
#include "memory/skipped.h"
#include "memory/strays.h"
#include "memory/watch.h"
#include "program/pmemcheck.h"
#include "threads/hardware.h"
#include "threads/locks.h"
#include "threads/retries.h"
#include "threads/spin.h"
#include "threads/turns.h"
#include "trace/sites.h"
#include "trace/stream.h"
#include "trace/taints.h"
#include "trace/timing_events.h"

static inline __attribute__((always_inline)) UInt
open_access(Place *place, Kind kind, Addr address, UInt size, UInt taint) {
  UInt site = site_of(place);
  ULong reached = instructions + place->ordinal;
  UInt row = open_row(kind, address, size, site, reached - 1, reached);
  slot->dep[row] = distance_to(taint);
  return row;
}

static void filter_access(Place *place, Addr address, UInt taint) {
  if (!options.timing) return;
  Addr line = line_of(address);
  Bool loads = place->kind == LOAD, watched = spinners || may_hold_in_line(line) || is_pm(line, 2 * LINE_BYTES);
  if (enters_filter(loads ? LOAD : STORE, line, watched) && !paused)
    record_for_timing(place, loads ? DRAM_LOAD : DRAM_STORE, line, taint, reference.address_time);
}

/* Valgrind lets a thread run for long, but on real cores another may take the line at any time. */
static void filter_locked_access(Place *place, Addr address, UInt taint) {
  if (live_threads > 1) drop_stores_from_filter(address);
  filter_access(place, address, taint);
}

/* Whether the access is to PM. If it is the first to its page, the fault is recorded. */
static inline __attribute__((always_inline)) Bool reaches_pm(Place *place, Addr address) {
  if (!is_pm(address, place->size)) return False;
  if (UNLIKELY(!is_on_recent_page(address, place->size))) fault_in(address, place->size, place);
  return True;
}

void on_load(Place *place, Addr address, UWord taint, ULong time) {
  reference.address_time = time_at(place, time);
  if (UNLIKELY(spinners)) watch_access(address, place->size, False);
  if (may_be_held(address)) on_held_load(place, address);
  Bool persistent = reaches_pm(place, address);
  if (!persistent && !options.dram) return filter_access(place, address, taint);
  if (UNLIKELY(paused)) return;
  if (UNLIKELY(live_threads > 1) && persistent) watch_for_retries(place, address);
  UInt row = open_access(place, LOAD, address, place->size, taint);
  if (UNLIKELY(!persistent)) slot->flags[row] = dram_flag;
  commit_row(row);
  slot->pm_accesses += persistent;
  /* A value that was only parked in DRAM still waits for the load that first brought it. */
  UInt *loaded = (UInt *)&taints[shadow_offset(address)];
  if (persistent || !distance_to(*loaded)) *loaded = next_load;
  count_load();
}

/* All that a pause wants of a lone thread's loads is which pages they touch. */
void on_coasting_load(Place *place, Addr address) {
  if (UNLIKELY(!paused || threaded || !is_on_recent_page(address, place->size))) on_load(place, address, 0, 0);
}

/* The driver works out from these which functions only flush and fence. */
static inline void note_role_of(UInt site, UChar role) {
  if (UNLIKELY(!(node_roles[site] & role))) note_role(site, role);
}

static inline void record_store(Place *place, Addr address, UInt taint, Bool persistent) {
  UInt row = open_access(place, place->kind, address, place->size, taint), site = slot->site[row];
  set_value(row, address, place->size);
  if (UNLIKELY(!persistent)) slot->flags[row] = dram_flag;
  /* Valgrind has no AVX-512, so only movdir64b streams a whole line. */
  if (UNLIKELY(place->size == LINE_BYTES && place->kind == NTSTORE)) slot->flags[row] |= FLAG_WHOLE;
  commit_row(row);
  if (UNLIKELY(!persistent)) return;
  slot->pm_accesses++;
  note_role_of(site, STORES_TO_PM);
  if (UNLIKELY(options.only_ops)) note_recorded_store(address, place->size, place->kind != NTSTORE);
}

void on_store(Place *place, Addr address, UWord taint, ULong time) {
  reference.finished = MAX(reference.finished, time_at(place, time));
  Bool persistent = reaches_pm(place, address);
  if (UNLIKELY(paused)) {
    if (persistent) note_skipped_store(address, place->size, place->kind != NTSTORE);
  } else if (LIKELY(persistent || options.dram || place->kind == NTSTORE)) {
    record_store(place, address, taint, persistent);
  }
  if (LIKELY(persistent || place->kind == NTSTORE)) running->progress++;
  else if (!options.dram) filter_access(place, address, taint);
  if (UNLIKELY(!persistent) && place->kind == NTSTORE) drop_from_filter(address);
  if (may_be_held(address)) on_held_store(address, place->size);
  if (UNLIKELY(spinners)) watch_access(address, place->size, True);
}

/* A locked instruction is a fence wherever it points, so one outside PM is kept, without its address. */
void on_rmw(Place *place, Addr address, UWord taint, ULong old) {
  Bool persistent = reaches_pm(place, address);
  if (paused) {
    skip_fence(place);
    if (persistent) note_skipped_store(address, place->size, True);
  } else {
    if (!persistent && !options.dram) filter_locked_access(place, address, taint);
    note_recorded_fence();
    if (persistent || options.dram) record_store(place, address, taint, persistent);
    else commit_row(open_access(place, RMW, 0, 0, 0));
  }
  if (!threaded) return;
  Bool changes = place->size > sizeof old || VG_(memcmp)(&old, (const void *)address, place->size) != 0;
  running->progress += changes;
  on_atomic(place, address, old, changes);
  if (spinners) watch_access(address, place->size, changes);
}

/* The string instruction that made the last rows, and its latest load and store among them. */
static struct {
  Addr pc;
  const Thread *thread;
  ULong batch;
  UInt end;
  Int rows[STORE + 1];
} string;

/* Adds an element to the instruction's latest event of that kind, if it is the next one in the same line. */
static Bool extend_string(const Place *place, Addr address) {
  Int row = string.rows[place->kind];
  if (row < 0) return False;
  Addr start = slot->addr[row], end = start + (UInt)slot->size[row];
  if (address != end && address + place->size != start) return False;
  start = MIN(start, address);
  end = MAX(end, address + place->size);
  if (start / LINE_BYTES != (end - 1) / LINE_BYTES) return False;
  if (place->kind == STORE) {
    set_value(row, start, end - start);
    for (UInt later = row + 2; later <= slot->rows; later++) slot->data_offsets[later] = slot->data_offsets[row + 1];
  }
  slot->addr[row] = start;
  slot->size[row] = (Long)(end - start);
  return True;
}

/* Valgrind runs `rep movs` and `rep stos` an element at a time; the CPU moves whole lines. */
void on_string(Place *place, Addr address, UWord taint, ULong time) {
  reference.address_time = time_at(place, time);
  Bool follows = string.end == slot->rows;
  Bool recorded = (reaches_pm(place, address) || options.dram) && !paused;
  if (!recorded && !is_pm(address, place->size)) filter_access(place, address, taint);
  /* A fault or a miss in DRAM does not end the line that the instruction's other operand is in. */
  if (follows) string.end = slot->rows;
  if (string.pc != place->pc || string.thread != running || string.batch != batch_number || string.end != slot->rows)
    string = (typeof(string)){place->pc, running, batch_number, slot->rows, {-1, -1}};
  if (recorded && extend_string(place, address)) return;
  (place->kind == LOAD ? on_load : on_store)(place, address, taint, time);
  if (recorded && slot->rows == string.end + 1) string.rows[place->kind] = string.end++;
}

static void record_instruction(Place *place, Addr address, UInt taint, UChar flags) {
  UInt row = open_access(place, place->kind, address, place->size, taint);
  slot->flags[row] = flags;
  commit_row(row);
  running->progress++;
}

static UInt flagged(UInt row) {
  slot->flags[row] = dram_flag;
  return row;
}

void on_prefetch(Place *place, Addr address, UWord taint, ULong time) {
  reference.address_time = time_at(place, time);
  Bool persistent = is_pm(address, 1);
  if (paused) return;
  if (persistent || options.dram) record_instruction(place, address, taint, persistent ? 0 : dram_flag);
  else if (options.timing && !is_in_filter(address)) commit_row(flagged(open_access(place, PREFETCH, address, 1, taint)));
}

/* Flushes outside PM are kept: they are a mistake that `check` reports. A line is PM if any byte of it is. */
void on_flush(Place *place, Addr address, UWord taint) {
  Bool persistent = reaches_pm(place, address) || is_pm(line_of(address), LINE_BYTES);
  if (UNLIKELY(!persistent)) on_stray_flush(place, address);
  if (UNLIKELY(!persistent)) drop_from_filter(address);
  if (UNLIKELY(transaction_open)) note_unfit_for_transaction(place);
  if (paused) {
    skip_flush(place, address);
    return;
  }
  if (UNLIKELY(has_announced)) withdraw_announcement(place->kind, address);
  UChar flags = persistent ? 0 : is_on_stack_of(running->tid, address) ? FLAG_DRAM : dram_flag;
  record_instruction(place, address, taint, flags | note_recorded_flush(place->kind, address));
  note_role_of(site_of(place), PERSISTS);
}

void on_fence(Place *place) {
  if (paused) {
    skip_fence(place);
    return;
  }
  if (UNLIKELY(has_announced)) withdraw_announcement(place->kind, 0);
  record_instruction(place, 0, 0, note_recorded_fence());
  slot->fences += place->kind == SFENCE;
  note_role_of(site_of(place), PERSISTS);
}

void on_kernel_write(CorePart part, ThreadId tid, Addr address, SizeT size) {
  if (size == 0 || !is_pm(address, size)) return;
  switch_to(tid);
  for (Addr end = address + size, next; address < end; address = next) {
    next = MIN(end, VG_PGROUNDDN(address) + PAGE_BYTES);
    if (!is_pm(address, next - address)) continue;
    fault_in(address, 1, NULL);
    if (paused) {
      note_skipped_store(address, next - address, True);
      continue;
    }
    UInt row = open_row(STORE, address, next - address, calling_site(), instructions, instructions);
    slot->flags[row] = FLAG_KERNEL;
    set_value(row, address, next - address);
    commit_row(row);
    slot->pm_accesses++;
    if (options.only_ops) note_recorded_store(address, next - address, True);
  }
}
