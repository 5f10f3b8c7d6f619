/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"

typedef enum {
  NO_HOOK, HOLDS_PM, POOL_CALL, OPERATION, OPERATION_PART, TAKES, GIVES, READ_LOCKS, WRITE_LOCKS, RW_UNLOCKS,
  AWAITS_CONDITION, MEETS, ALLOCATES,
} Hook;

/* A call on the shadow stack, or with a hook, something to do when the function returns. */
typedef struct {
  Addr sp;
  Place *call;
  UInt node; /* the call stack up to here; 0 until an event needs it */
  Hook hook;
  UWord first, second;
} Frame;

typedef struct {
  UInt label;
  Bool is_marker, recorded;
} OpenOperation;

enum { WATCHED_ADDRESSES = 8 };
typedef struct {
  Bool active;
  UInt progress;   /* the thread's, when this turn of the loop began */
  ULong turned_at; /* the thread's instruction count at the last turn of the loop */
  ULong batch;     /* where the events of this turn start */
  UInt row, watched_count;
  Addr watched[WATCHED_ADDRESSES], woken_by;
} Spin;

/* Where a thread last found a lock held: see locks.c. */
typedef struct {
  Addr address, pc;
  UInt progress, rounds;
} Wait;

/* The loads that a thread may be repeating: see retries.c. */
typedef struct {
  Addr pc, address;
  ULong hash, previous_hash;
  UInt progress, site, loads, patience, repeats, repeats_at_switch, repeated_loads, loads_at_switch, switches;
} Cycle;

typedef struct {
  ThreadId tid;
  UInt number; /* never reused, unlike tid */
  ULong instructions, accounted; /* run, as of the last switch; and covered by events */
  Int kernel_id;
  ULong ready_since; /* the turn at which it last ran, or 0 in a system call or once it is known to be queued */
  Frame *frames, *top, *last_frame;
  UInt signal_depth; /* 1 + the depth at which a handler took the alternate stack, or 0 */
  XArray *open;      /* of OpenOperation */
  UInt progress;     /* counts what a loop that only waits would not do: stores to PM, flushes, fences, edges */
  ULong turn_began;  /* its instruction count then */
  Spin spin;
  ULong unaccounted_ticks, history[2]; /* its part of the reference core, as of the last switch */
  Wait wait;
  Cycle cycle;
  Bool in_window, fence_serves_recorded, fence_serves_skipped;
  Bool in_allocator, skips_transaction;
  UInt transaction_depth; /* of pmemcheck's annotations */
  struct AllocatorCall *allocator_call;
  struct Transaction *transaction; /* in hardware */
} Thread;

extern Thread *running;
extern ULong instructions; /* of the running thread; translated code adds to it */
extern Bool paused;        /* whether the running thread goes unrecorded */
extern ULong turn;         /* how many times a thread has been given the CPU */
extern UInt live_threads;
extern Bool threaded;    /* whether there has ever been a second thread */
extern UInt fence_mask;  /* 0 when a fence should end the thread's turn */
extern UInt highest_tid;

Thread *thread_at(ThreadId tid);
void set_thread(ThreadId tid, Thread *thread);
UWord read_register(Int offset);
void write_register(Int offset, UWord value);
/* Lets the next thread run once this block has ended. */
void end_turn(void);
/* The same, but also for a lone thread, which then only goes back to Valgrind. */
void leave_translated_code(void);
Bool is_on_stack_of(ThreadId tid, Addr address);
Bool is_on_a_stack(Addr address);
