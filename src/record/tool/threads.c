/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Knows which thread runs, and orders threads by their creation and exit. */
#include "stream.h"

/* What a new thread acquires: above every address that a program can use. */
#define BIRTH_OF(thread) ((1ULL << 48) + (thread)->number)

Thread *running;
ULong instructions;
UInt live_threads, fence_mask = ~0U;
Bool threaded;
static Thread **threads;
static UInt threads_started;

Thread *thread_at(ThreadId tid) {
  return threads[tid];
}

UWord read_register(Int offset) {
  UWord value;
  VG_(get_shadow_regs_area)(running->tid, (UChar *)&value, 0, offset, sizeof value);
  return value;
}

static void set_live_threads(UInt count) {
  live_threads = count;
  threaded |= count > 1;
  fence_mask = count > 1 && options.interleave ? 0 : ~0U;
}

static Thread *add_thread(ThreadId tid) {
  if (!threads) threads = VG_(calloc)("pmscope", VG_N_THREADS, sizeof *threads);
  Thread *thread = threads[tid] = NEW(Thread);
  thread->tid = tid;
  thread->number = threads_started++;
  thread->open = NEW_LIST(OpenOperation);
  start_stack(thread);
  set_live_threads(live_threads + 1);
  return thread;
}

static void remove_thread(Thread *thread) {
  stop_spin(thread);
  if (running == thread) running = NULL;
  threads[thread->tid] = NULL;
  VG_(deleteXA)(thread->open);
  VG_(free)(thread->frames);
  VG_(free)(thread);
  set_live_threads(live_threads - 1);
}

void switch_to(ThreadId tid) {
  if (running && running->tid == tid) return;
  if (running) running->instructions = instructions;
  running = threads && threads[tid] ? threads[tid] : add_thread(tid);
  instructions = running->instructions;
  refresh_top_sp();
  expire_dependences();
  resume_spin();
}

void forget_other_threads(ThreadId survivor) {
  for (ThreadId tid = 0; tid < VG_N_THREADS; tid++)
    if (threads[tid] && tid != survivor) remove_thread(threads[tid]);
}

static void on_turn(ThreadId tid, ULong blocks) {
  switch_to(tid);
}

static void on_create(ThreadId parent, ThreadId child) {
  if (parent == VG_INVALID_THREADID) return;
  switch_to(parent);
  record_event(RELEASE, BIRTH_OF(add_thread(child)), 0, calling_site());
}

static void on_start(ThreadId tid) {
  switch_to(tid);
  if (running->number > 0) record_event(ACQUIRE, BIRTH_OF(running), 0, 0);
}

/* A pthread_t is the thread's FS base, which is how pthread_join comes to acquire the same object. */
static void on_finish(ThreadId tid) {
  switch_to(tid);
  if (live_threads > 1) record_event(RELEASE, read_register(GUEST(guest_FS_CONST)), 0, 0);
  else record_remaining_instructions();
  remove_thread(running);
}

void track_threads(void) {
  VG_(track_start_client_code)(on_turn);
  VG_(track_pre_thread_ll_create)(on_create);
  VG_(track_pre_thread_first_insn)(on_start);
  VG_(track_pre_thread_ll_exit)(on_finish);
}
