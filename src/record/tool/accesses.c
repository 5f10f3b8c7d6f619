/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What translated code calls for loads, stores, flushes and fences. A store is reported after it has happened.
 * A taint is the serial number of the latest recorded load that a value derives from; see dependence.c. */
#include "hardware.h"
#include "heap.h"
#include "locks.h"
#include "requests.h"
#include "stream.h"
#include "window.h"

enum { FARTHEST_DEPENDENCE = 255 };

UChar taints[SHADOW_BYTES] __attribute__((aligned(64)));
static UInt next_load = 1;

/* Serial numbers are shared by all threads, so a switch puts the earlier ones out of reach. */
void expire_dependences(void) {
  next_load += FARTHEST_DEPENDENCE + 1;
  if (next_load < 0xf0000000) return;
  VG_(memset)(taints, 0, sizeof taints);
  next_load = FARTHEST_DEPENDENCE + 1;
}

static inline UInt distance_to(UInt taint) {
  return next_load - taint <= FARTHEST_DEPENDENCE ? next_load - taint : 0;
}

static inline __attribute__((always_inline)) UInt
open_access(Place *place, Kind kind, Addr address, UInt size, UInt taint) {
  UInt site = site_of(place);
  ULong reached = instructions + place->ordinal;
  UInt row = open_row(kind, address, size, site, reached - 1, reached);
  slot->dep[row] = distance_to(taint);
  return row;
}

/* The instruction stays in the gap. Without a place, the event is the running function's. */
void record_for_timing(Place *place, Kind kind, Addr line, UInt taint, ULong ready) {
  UInt site = place ? site_of(place) : calling_site();
  ULong reached = instructions + (place ? place->ordinal - (place->kind == RMW) : 0);
  reference.address_time = ready;
  UInt row = open_row(kind, line, line ? LINE_BYTES : 0, site, reached, reached);
  slot->dep[row] = distance_to(taint);
  commit_row(row);
  if (kind != DRAM_LOAD) return;
  /* Later loads from the line go unrecorded, but wait for it as this one does. */
  UChar *words = &taints[shadow_offset(line) & ~(LINE_BYTES - 1UL)];
  for (UInt at = 0; at < LINE_BYTES; at += 8) *(UInt *)&words[at] = next_load;
  if (UNLIKELY(++next_load >= 0xf0000000)) expire_dependences();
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
  if (UNLIKELY(++next_load >= 0xf0000000)) expire_dependences();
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
  Bool persistent = reaches_pm(place, address) || is_pm(address & ~(LINE_BYTES - 1UL), LINE_BYTES);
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

/* One right after another orders nothing more, so a program that polls the clock does not fill the trace. */
void record_lfence(Place *place) {
  UInt last = slot->rows - 1;
  if (paused || (slot->rows && slot->kind[last] == LFENCE && slot->thread[last] == running->number)) return;
  ULong reached = instructions + (place ? place->ordinal : 0);
  commit_row(open_row(LFENCE, 0, 0, place ? site_of(place) : calling_site(), reached - 1, reached));
  restart_reference(0);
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
