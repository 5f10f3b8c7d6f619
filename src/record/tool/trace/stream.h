/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/options.h"
#include "base/reference.h"
#include "base/thread.h"

enum {
  SLOT_COUNT = 3,
  SLOT_ROWS = 65536,
  /* Columns a power of two apart would compete for one set of the CPU's cache. */
  PADDED_ROWS = SLOT_ROWS + 208,
  DATA_BYTES = 1 << 20,
  NOTE_BYTES = 1 << 18,
  LONGEST_NOTE = 1 << 15,
};

typedef struct {
  UInt sequence; /* from 1; written last when a slot is reused */
  UInt rows, note_bytes, pm_accesses, fences, msyncs, unused[2];
  ULong addr[PADDED_ROWS];
  double size[PADDED_ROWS];
  ULong value[PADDED_ROWS];
  UInt thread[PADDED_ROWS], site[PADDED_ROWS], gap[PADDED_ROWS], label[PADDED_ROWS], data_offsets[PADDED_ROWS];
  UInt chain[PADDED_ROWS];
  UShort wait[PADDED_ROWS];
  UChar kind[PADDED_ROWS], dep[PADDED_ROWS], flags[PADDED_ROWS];
  UChar data[DATA_BYTES], notes[NOTE_BYTES];
} Slot;

/* What is not an event. Labels, places and nodes are numbered in the order of their notes. */
typedef enum {
  NOTE_LABEL, NOTE_REGION_LABEL, NOTE_PLACE, NOTE_NODE, NOTE_MATCHED, NOTE_IGNORED_FILE, NOTE_FORKED, NOTE_EXITING,
  NOTE_EXECUTING, NOTE_CONTINUING, NOTE_UNDECODED, NOTE_MISNESTED, NOTE_TOO_DEEP, NOTE_FUNCTION, NOTE_INLINED,
  NOTE_ROLE, NOTE_STRAY_FLUSH, NOTE_CALLS_SEEN, NOTE_ANNOUNCED, NOTE_UNFIT_FOR_TRANSACTION, NOTE_RETRIED,
  NOTE_POLLS_CLOCK, NOTE_DECLARED,
} NoteType;

extern Slot *slot;
extern ULong batch_number;
void open_stream(void);
void next_slot(void);
void write_note(NoteType type, UInt first, UInt second, const HChar *text);
void split_long_gap(ULong before);
void set_wide_value(UInt row, const void *bytes, UInt size);

/* An event that is no instruction, at the thread's present point. */
void record_event(Kind kind, Addr address, SizeT size, UInt site);
void record_remaining_instructions(void);

/* Leaves what the thread has run since its last event out of the trace. */
static inline void skip_instructions(void) {
  running->accounted = instructions;
  reference.accounted = reference.started;
}

static inline void skip_paused_instructions(void) {
  if (paused) skip_instructions();
}

/* Fills the next row, with room for PAGE_BYTES of data. The thread has run `before` instructions before the event and
 * `after` with it. Nothing may write a note until commit_row. */
static inline __attribute__((always_inline)) UInt
open_row(Kind kind, Addr address, SizeT size, UInt site, ULong before, ULong after) {
  Thread *thread = running;
  if (UNLIKELY((Long)(before - thread->accounted) > 0xffffffffLL)) split_long_gap(before);
  if (UNLIKELY(slot->rows == SLOT_ROWS || slot->data_offsets[slot->rows] > DATA_BYTES - PAGE_BYTES)) next_slot();
  Slot *s = slot;
  UInt row = s->rows;
  Long gap = before - thread->accounted;
  if (LIKELY(after > thread->accounted)) thread->accounted = after;
  s->thread[row] = thread->number;
  s->kind[row] = kind;
  s->addr[row] = address;
  s->size[row] = (Long)size;
  s->site[row] = site;
  s->gap[row] = gap > 0 ? gap : 0;
  ULong starts = reference.started + (after > instructions ? after - instructions : 0);
  Long cycles = (Long)(starts - reference.accounted) / TICKS;
  cycles = MIN(MAX(cycles, 0), 0xffffffffLL);
  reference.accounted += cycles * TICKS;
  s->chain[row] = cycles;
  Bool needs_only_operand = kind == LOAD || kind == PREFETCH || kind == MISPREDICT || kind == DRAM_LOAD;
  s->wait[row] = cycles_until(needs_only_operand ? reference.address_time : reference.finished, starts);
  s->value[row] = s->label[row] = s->dep[row] = s->flags[row] = 0;
  s->data_offsets[row + 1] = s->data_offsets[row];
  return row;
}

static inline void commit_row(UInt row) {
  __asm__ volatile("" ::: "memory");
  slot->rows = row + 1;
}

/* Sets the stored bytes of a row that is the last with any. */
static inline void set_value(UInt row, Addr bytes, UInt size) {
  if (UNLIKELY(!options.values)) return;
  if (size == 8) slot->value[row] = *(const ULong *)bytes;
  else if (size == 4) slot->value[row] = *(const UInt *)bytes;
  else if (size == 1) slot->value[row] = *(const UChar *)bytes;
  else set_wide_value(row, (const void *)bytes, size);
}
