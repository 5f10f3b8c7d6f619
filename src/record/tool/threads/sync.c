/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns POSIX locks, conditions, barriers, semaphores and joins into acquire and release events. */
#include "threads/sync.h"
#include "base/thread.h"
#include "trace/sites.h"
#include "trace/stack.h"
#include "trace/stream.h"
#include "trace/window.h"

enum { OWNER_DIED = 130, BARRIER_OBJECTS = 8 };

static const struct {
  const HChar *glob;
  Hook hook;
} FUNCTIONS[] = {
    {"pthread_mutex_unlock", GIVES},
    {"pthread_mutex_*lock", TAKES},
    {"pthread_spin_unlock", GIVES},
    {"pthread_spin_init", GIVES}, /* in glibc, the same code as the unlock */
    {"pthread_spin_*lock", TAKES},
    {"pthread_rwlock_*rdlock", READ_LOCKS},
    {"pthread_rwlock_*wrlock", WRITE_LOCKS},
    {"pthread_rwlock_unlock", RW_UNLOCKS},
    {"pthread_cond_*wait", AWAITS_CONDITION},
    {"pthread_cond_signal", GIVES},
    {"pthread_cond_broadcast", GIVES},
    {"pthread_barrier_wait", MEETS},
    {"pthread_join", TAKES},
    {"pthread_*join_np", TAKES},
    {"thrd_join", TAKES},
    {"sem_post", GIVES},
    {"sem_*wait", TAKES},
};

/* For a barrier its round, and for a read-write lock whether a writer has it. */
typedef struct {
  VgHashNode link;
  UWord state;
} SyncObject;

static UWord *state_of(Addr address) {
  static VgHashTable *objects;
  if (!objects) objects = VG_(HT_construct)("pmscope");
  SyncObject *object = VG_(HT_lookup)(objects, address);
  if (!object) {
    object = NEW(SyncObject);
    object->link.key = address;
    VG_(HT_add_node)(objects, object);
  }
  return &object->state;
}

/* Valgrind knows a function by one of its aliases, such as __GI___pthread_mutex_lock or sem_post@@GLIBC_2.34. */
Hook sync_hook(const HChar *symbol) {
  HChar name[64] = {0};
  if (VG_(strncmp)(symbol, "__GI_", 5) == 0) symbol += 5;
  while (*symbol == '_') symbol++;
  if (VG_(strncmp)(symbol, "new_", 4) == 0) symbol += 4;
  VG_(strncpy)(name, symbol, MIN(VG_(strcspn)(symbol, "@"), sizeof name - 1));
  for (UInt i = 0; i < COUNT_OF(FUNCTIONS); i++)
    if (VG_(string_match)(FUNCTIONS[i].glob, name)) return FUNCTIONS[i].hook;
  return NO_HOOK;
}

/* What came before the second thread is ordered by its creation already. */
void sync_edge(Kind kind, Addr object) {
  if (threaded && records_edges()) record_event(kind, object, 0, calling_site());
}

/* Readers release the lock's second byte, which only writers acquire, so readers never wait for readers. */
void on_sync_call(UWord hook, Addr sp, UWord object, UWord second) {
  if (!threaded) {
    if (hook == WRITE_LOCKS || hook == RW_UNLOCKS) *state_of(object) = hook == WRITE_LOCKS;
    return;
  }
  if (hook == GIVES) {
    sync_edge(RELEASE, object);
  } else if (hook == RW_UNLOCKS) {
    sync_edge(RELEASE, *state_of(object) ? object : object + 1);
    *state_of(object) = False;
  } else if (hook == AWAITS_CONDITION) {
    sync_edge(RELEASE, second);
  } else if (hook == MEETS) {
    /* Rounds take different objects, or a slow thread would wait for a quick one's next arrival. */
    second = *state_of(object);
    sync_edge(RELEASE, object + second % BARRIER_OBJECTS);
  }
  push_hook(hook, sp, object, second);
}

void finish_sync_call(const Frame *frame, Int result) {
  Addr object = frame->first;
  Bool taken = result == 0 || result == OWNER_DIED;
  if (frame->hook == MEETS) {
    if (*state_of(object) == frame->second) ++*state_of(object);
    sync_edge(ACQUIRE, object + frame->second % BARRIER_OBJECTS);
  } else if (taken && frame->hook != GIVES && frame->hook != RW_UNLOCKS) {
    sync_edge(ACQUIRE, object);
  }
  if (frame->hook == AWAITS_CONDITION) sync_edge(ACQUIRE, frame->second);
  if (frame->hook == READ_LOCKS && taken) *state_of(object) = False;
  if (frame->hook == WRITE_LOCKS && taken) {
    sync_edge(ACQUIRE, object + 1);
    *state_of(object) = True;
  }
}
