/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"
#include "base/thread.h"

/* What a locked instruction can do for a lock: the trait of its place. */
typedef enum { NOT_FOR_LOCKS, COMPARES, EXCHANGES, SETS_BITS, CLEARS_BITS, ADDS, FETCHES_AND_ADDS } Atomic;

enum { HELD_WORDS = 1 << 16 };
/* How many held locks there are, by a hash of the address. Translated code reports accesses where it is not 0. */
extern UChar held_words[HELD_WORDS];
void on_atomic(Place *place, Addr address, ULong old, Bool changes);
void on_held_store(Addr address, UInt size);
void on_held_load(const Place *place, Addr address);
/* For a lock that the kernel passes on. */
void release_word(Addr address);
void acquire_word(Addr address);
/* At the start of a turn: whether the running thread still waits for a lock. */
Bool waits_for_lock(void);
void forget_locks(const Thread *thread);

static inline Bool may_be_held(Addr address) {
  return threaded && UNLIKELY(held_words[address / 8 % HELD_WORDS]);
}

static inline Bool may_hold_in_line(Addr line) {
  return threaded && *(const ULong *)&held_words[line / 8 % HELD_WORDS] != 0;
}
