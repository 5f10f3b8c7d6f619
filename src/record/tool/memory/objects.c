/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The live objects, on the heap and in pools. One that is made while recording is paused reaches the trace only if it
 * outlives the pause. */
#include "memory/objects.h"
#include "base/options.h"
#include "base/thread.h"
#include "memory/heap_bytes.h"
#include "memory/skipped.h"
#include "trace/images.h"
#include "trace/sites.h"
#include "trace/stream.h"
#include "trace/window.h"

#include "pub_tool_poolalloc.h"

static VgHashTable *objects;
static PoolAlloc *pool;
static Bool has_pool_objects;
static XArray *untold; /* of Addr; some have been freed since */
/* Anonymous mappings can be given back in parts. A value is the site, then a bit for PM. */
static RangeMap *anonymous;

static void record_heap_event(Kind kind, Addr address, SizeT size, UInt site, Bool persistent) {
  record_event(kind, address, size, site);
  if (!persistent) slot->flags[slot->rows - 1] = FLAG_DRAM;
}

static void record_object(const Object *object) {
  if (object->in_pool) record_event(POOL_ALLOC, object->link.key, object->size, object->site);
  else record_heap_event(ALLOC, object->link.key, object->size, object->site, object->persistent);
}

static void tell(Object *object) {
  Addr address = object->link.key;
  object->told = True;
  record_object(object);
  if (object->persistent && object->contents == ZEROED && options.values) record_event(IMAGE, address, object->size, 0);
}

void add_object(Object made) {
  if (!objects) {
    objects = VG_(HT_construct)("pmscope");
    pool = VG_(newPA)(sizeof(Object), 4096, VG_(malloc), "pmscope", VG_(free));
    untold = NEW_LIST(Addr);
  }
  Addr address = made.link.key;
  take_object(address); /* if an unknown function freed it */
  Object *object = VG_(allocEltPA)(pool);
  *object = made;
  has_pool_objects |= made.in_pool;
  VG_(HT_add_node)(objects, object);
  if (!made.in_pool) mark_heap(address, made.size, made.persistent);
  if (!paused || made.told) tell(object);
  else if (!is_window_over()) VG_(addToXA)(untold, &address);
  if (made.persistent && (made.contents == ZEROED || made.contents == COPIED))
    note_allocator_stores(address, made.size, made.contents == COPIED);
}

Object take_object(Addr address) {
  Object *found = objects ? VG_(HT_remove)(objects, address) : NULL;
  if (!found) return (Object){0};
  Object object = *found;
  VG_(freeEltPA)(pool, found);
  if (!object.in_pool) mark_heap(address, object.size, False);
  Word last = VG_(sizeXA)(untold) - 1;
  if (last >= 0 && *(const Addr *)VG_(indexXA)(untold, last) == address) VG_(dropTailXA)(untold, 1);
  return object;
}

Object *find_object(Addr address) {
  return objects ? VG_(HT_lookup)(objects, address) : NULL;
}

/* For a pool that is unmapped, which tells the trace as much. */
void forget_pool_objects(Addr start, SizeT length) {
  if (!has_pool_objects) return;
  VG_(HT_ResetIter)(objects);
  for (Object *object; (object = VG_(HT_Next)(objects));) {
    if (!object->in_pool || object->link.key - start >= length) continue;
    VG_(HT_remove_at_Iter)(objects);
    VG_(freeEltPA)(pool, object);
  }
}

void record_free(const Object *object, SizeT from) {
  if (!object->told || from >= object->size) return;
  if (object->in_pool) record_event(POOL_FREE, object->link.key + from, object->size - from, calling_site());
  else record_heap_event(FREE, object->link.key + from, object->size - from, calling_site(), object->persistent);
}

void tell_objects(void) {
  Word count = untold ? VG_(sizeXA)(untold) : 0;
  for (Word i = 0; i < count; i++) {
    Object *object = VG_(HT_lookup)(objects, *(const Addr *)VG_(indexXA)(untold, i));
    if (object && !object->told) tell(object);
  }
  if (count) VG_(dropTailXA)(untold, count);
}

/* For a forked child's trace. */
void retell_objects(void) {
  for (UWord at = 0, first, last = 0, value; anonymous && last != ~0UL; at = last + 1) {
    VG_(lookupRangeMap)(&first, &last, &value, anonymous, at);
    if (value) record_heap_event(ALLOC, first, last + 1 - first, value >> 1, value & 1);
  }
  if (!objects) return;
  VG_(HT_ResetIter)(objects);
  for (Object *object; (object = VG_(HT_Next)(objects));)
    if (object->told) record_object(object);
}

void add_anonymous(Addr start, SizeT length, UInt site, Bool persistent) {
  if (!anonymous) anonymous = NEW_RANGE_MAP();
  VG_(bindRangeMap)(anonymous, start, start + length - 1, (UWord)site << 1 | persistent);
  mark_heap(start, length, persistent);
  record_heap_event(ALLOC, start, length, site, persistent);
  if (persistent && options.values) record_event(IMAGE, start, length, 0);
}

/* A range that was only declared stops being PM too, but its stores stay owed, as those of an unmapped file do. */
void remove_anonymous(Addr start, SizeT length) {
  mark_heap(start, length, False);
  for (UWord at = start, first, last, value; anonymous && at < start + length; at = last + 1) {
    VG_(lookupRangeMap)(&first, &last, &value, anonymous, at);
    last = MIN(last, start + length - 1);
    if (!value) continue;
    record_heap_event(FREE, at, last + 1 - at, calling_site(), value & 1);
    VG_(bindRangeMap)(anonymous, at, last, 0);
  }
}

void move_anonymous(Addr old_start, SizeT old_length, Addr start, SizeT length) {
  UWord first, last, value = 0;
  if (anonymous) VG_(lookupRangeMap)(&first, &last, &value, anonymous, old_start);
  SizeT kept = start == old_start ? MIN(old_length, length) : 0;
  remove_anonymous(old_start + kept, old_length - kept);
  if (!value || kept == length) return;
  add_anonymous(start + kept, length - kept, value >> 1, value & 1);
  if (!kept && value & 1) record_memory_image(start, MIN(old_length, length), False);
}
