/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs a hardware transaction (Intel's RTM) as an atomic section: no other thread runs until it commits. Only xabort
 * aborts one, which undoes its stores and puts the registers back. */
#include "threads/hardware.h"
#include "base/thread.h"
#include "memory/heap_bytes.h"
#include "trace/images.h"
#include "trace/sites.h"
#include "trace/stack.h"
#include "trace/stream.h"

enum { EXPLICIT_ABORT = 1, NESTED_ABORT = 1 << 5, MOST_TURNS_ALONE = 4, ROOM_FOR_ROWS = 16384 };
enum { REGISTERS_AT = GUEST(guest_RAX), REGISTER_BYTES = sizeof(VexGuestAMD64State) - REGISTERS_AT };

typedef struct {
  Addr address;
  UWord size, bytes;
} Undo;

typedef struct Transaction {
  UInt depth, turns, row;
  ULong batch;
  Bool recorded;
  Addr fallback;
  XArray *undos, *frames;
  UChar registers[REGISTER_BYTES];
} Transaction;

Bool logs_stores;
UInt transaction_open;
static Thread *alone;

void start_logging_stores(void) {
  logs_stores = True;
}

void refresh_transaction(void) {
  transaction_open = running->transaction && running->transaction->depth > 0;
}

Addr on_xbegin(Place *place, Addr next, Addr fallback) {
  if (!running->transaction) {
    running->transaction = NEW(Transaction);
    running->transaction->undos = NEW_LIST(Undo);
    running->transaction->frames = NEW_LIST(Frame);
  }
  Transaction *transaction = running->transaction;
  if (transaction->depth++ > 0) return next;
  VG_(get_shadow_regs_area)(running->tid, transaction->registers, 0, REGISTERS_AT, REGISTER_BYTES);
  for (const Frame *frame = running->frames; frame <= running->top; frame++) VG_(addToXA)(transaction->frames, frame);
  transaction->fallback = fallback;
  transaction->turns = 0;
  transaction->recorded = !paused;
  if (transaction->recorded) {
    UInt site = site_of(place);
    if (slot->rows > SLOT_ROWS - ROOM_FOR_ROWS) next_slot(); /* so that an abort can still take its stores back */
    record_event(XBEGIN, 0, 0, site);
    transaction->batch = batch_number;
    transaction->row = slot->rows - 1;
  }
  alone = running;
  refresh_transaction();
  return next;
}

static void leave(Transaction *transaction) {
  transaction->depth = 0;
  VG_(dropTailXA)(transaction->undos, VG_(sizeXA)(transaction->undos));
  VG_(dropTailXA)(transaction->frames, VG_(sizeXA)(transaction->frames));
  if (alone == running) alone = NULL;
  refresh_transaction();
}

/* Translated code raises the fault for an xend outside a transaction. */
Addr on_xend(Place *place, Addr next) {
  Transaction *transaction = running->transaction;
  if (--transaction->depth > 0) return next;
  if (transaction->recorded) record_event(XEND, 0, 0, site_of(place));
  leave(transaction);
  return next;
}

void before_transactional_store(Addr address, UWord size) {
  if (!VG_(am_is_valid_for_client)(address, size, VKI_PROT_READ | VKI_PROT_WRITE)) return;
  for (UWord done = 0; done < size; done += sizeof(UWord)) {
    Undo undo = {address + done, MIN(size - done, sizeof(UWord))};
    VG_(memcpy)(&undo.bytes, (const void *)undo.address, undo.size);
    VG_(addToXA)(running->transaction->undos, &undo);
  }
}

/* The loads and instructions of an aborted transaction took their time, so only its stores go. */
static void erase_stores(const Transaction *transaction) {
  for (UInt row = transaction->row; row < slot->rows; row++) {
    Kind kind = slot->kind[row];
    if (slot->thread[row] != running->number || (kind != XBEGIN && (kind < STORE || kind > RMW))) continue;
    slot->kind[row] = COMPUTE;
    slot->addr[row] = slot->size[row] = slot->value[row] = slot->flags[row] = 0;
  }
}

static void undo_stores(const Transaction *transaction) {
  Bool erasable = transaction->batch == batch_number;
  if (transaction->recorded && erasable) erase_stores(transaction);
  for (Word i = VG_(sizeXA)(transaction->undos) - 1; i >= 0; i--) {
    const Undo *undo = VG_(indexXA)(transaction->undos, i);
    VG_(memcpy)((void *)undo->address, &undo->bytes, undo->size);
    if (!transaction->recorded || erasable || !is_pm(undo->address, undo->size)) continue;
    record_event(CLEAN, undo->address, undo->size, 0);
    record_memory_image(undo->address, undo->size, True);
  }
  if (transaction->recorded && !erasable) record_event(XEND, 0, 0, 0);
}

Addr on_xabort(UWord code, Addr next) {
  Transaction *transaction = running->transaction;
  if (!transaction_open) return next;
  undo_stores(transaction);
  VG_(set_shadow_regs_area)(running->tid, 0, REGISTERS_AT, REGISTER_BYTES, transaction->registers);
  write_register(GUEST(guest_RAX), code << 24 | EXPLICIT_ABORT | (transaction->depth > 1 ? NESTED_ABORT : 0));
  Word depth = VG_(sizeXA)(transaction->frames);
  VG_(memcpy)(running->frames, VG_(indexXA)(transaction->frames, 0), depth * sizeof(Frame));
  running->top = running->frames + depth - 1;
  refresh_top_sp();
  leave(transaction);
  end_turn(); /* it usually aborts because another thread holds a lock */
  return transaction->fallback;
}

void note_unfit_for_transaction(Place *place) {
  static Bool noted;
  if (!noted) write_note(NOTE_UNFIT_FOR_TRANSACTION, 0, place ? site_of(place) : calling_site(), "");
  noted = True;
}

/* The transaction waits for something, so it stops being atomic. */
void let_others_run(void) {
  note_unfit_for_transaction(NULL);
  if (alone == running) alone = NULL;
}

Bool waits_for_transaction(void) {
  if (!alone) return False;
  static const Thread *previous;
  if (alone == running && previous != running && ++running->transaction->turns > MOST_TURNS_ALONE) let_others_run();
  previous = running;
  return alone && alone != running;
}

void forget_transaction(Thread *thread) {
  if (alone == thread) alone = NULL;
  if (!thread->transaction) return;
  VG_(deleteXA)(thread->transaction->undos);
  VG_(deleteXA)(thread->transaction->frames);
  VG_(free)(thread->transaction);
}
