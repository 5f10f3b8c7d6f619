/* SPDX-License-Identifier: GPL-2.0-or-later */
/* PM that is no file: heap objects, and ranges that the program declares. */
#pragma once
#include "recorder.h"

/* heap_bytes.c */
void mark_heap(Addr start, SizeT length, Bool persistent);
void declare_pm(Addr start, SizeT length, UInt site);
void cover_with_heap(Addr start, SizeT length);
void repeat_heap_regions(void);

/* objects.c */
typedef enum { UNDEFINED, ZEROED, COPIED, KEPT } Contents;
typedef struct {
  VgHashNode link; /* the key is its address */
  SizeT size;
  UInt site;
  Bool persistent, told; /* told: whether the trace knows of it */
  Bool in_pool, doomed;  /* doomed: freed by a transaction that has not ended */
  UChar contents;
} Object;
void add_object(Object object);
/* Takes the object at an address out of the books. Its size is 0 if there is none. */
Object take_object(Addr address);
Object *find_object(Addr address);
void forget_pool_objects(Addr start, SizeT length);
void record_free(const Object *object, SizeT from);
void tell_objects(void);
void retell_objects(void);
void add_anonymous(Addr start, SizeT length, UInt site, Bool persistent);
void remove_anonymous(Addr start, SizeT length);
void move_anonymous(Addr old_start, SizeT old_length, Addr start, SizeT length);

/* allocators.c */
const void *allocator_named(const HChar *symbol);
void on_allocator_call(const void *allocator, Place *entry, Addr sp, UWord first, UWord second, UWord third);
void finish_allocator_call(UWord result);
void on_anonymous_mapping(Addr start, SizeT length);

/* calls.c: a local variable that is declared PM stays so until its function returns. */
void end_pm_with_frame(Span local);

/* strays.c */
void on_stray_flush(Place *place, Addr address);

static inline Bool follows_heap(void) {
  return options.pm_heap || VG_(sizeXA)(options.pm_allocators) > 0;
}
