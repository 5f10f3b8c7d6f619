/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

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
