/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Follows threads as they start, take turns and end, and orders them by their creation and exit. */
#include "threads/turns.h"
#include "base/options.h"
#include "base/reference.h"
#include "base/system.h"
#include "base/thread.h"
#include "memory/filter.h"
#include "threads/coasting.h"
#include "threads/hardware.h"
#include "threads/locks.h"
#include "threads/pauses.h"
#include "threads/retries.h"
#include "threads/spin.h"
#include "trace/sites.h"
#include "trace/stack.h"
#include "trace/stream.h"
#include "trace/taints.h"

/* What a new thread acquires: above every address that a program can use. */
#define BIRTH_OF(thread) ((1ULL << 48) + (thread)->number)

enum { POLL_NS = 100000, MOST_POLLS = 2000 };

static UInt threads_started;
static ULong run_began; /* the instruction count when Valgrind last entered translated code */

static void set_live_threads(UInt count) {
  live_threads = count;
  if (count > 1 && !threaded) translate_again();
  threaded |= count > 1;
  fence_mask = count > 1 && options.interleave ? 0 : ~0U;
}

static Thread *add_thread(ThreadId tid) {
  Thread *thread = NEW(Thread);
  set_thread(tid, thread);
  thread->tid = tid;
  thread->number = threads_started++;
  thread->open = NEW_LIST(OpenOperation);
  start_stack(thread);
  set_live_threads(live_threads + 1);
  return thread;
}

static void remove_thread(Thread *thread) {
  stop_spin(thread);
  forget_locks(thread);
  forget_transaction(thread);
  VG_(free)(thread->allocator_call);
  if (running == thread) running = NULL;
  set_thread(thread->tid, NULL);
  VG_(deleteXA)(thread->open);
  VG_(free)(thread->frames);
  VG_(free)(thread);
  set_live_threads(live_threads - 1);
}

void switch_to(ThreadId tid) {
  if (running && running->tid == tid) return;
  Thread *previous = running;
  if (running) running->instructions = instructions;
  running = thread_at(tid) ? thread_at(tid) : add_thread(tid);
  switch_reference(previous, running);
  empty_filter();
  instructions = running->instructions;
  refresh_top_sp();
  running->turn_began = instructions;
  expire_dependences();
  refresh_transaction();
  refresh_pause();
  resume_spin();
}

void forget_other_threads(ThreadId survivor) {
  thread_at(survivor)->kernel_id = VG_(gettid)();
  for (ThreadId tid = 0; tid < VG_N_THREADS; tid++)
    if (thread_at(tid) && tid != survivor) remove_thread(thread_at(tid));
}

/* Waits until a thread sleeps in the queue for its turn, or on a busy host the others would finish without it. */
void await_thread(Int kernel_id) {
  HChar path[64], status[128];
  VG_(sprintf)(path, "/proc/self/task/%d/stat", kernel_id);
  for (UInt attempt = 0; attempt < MOST_POLLS; attempt++) {
    Int fd = VG_(fd_open)(path, VKI_O_RDONLY, 0);
    if (fd < 0) return;
    Int length = VG_(read)(fd, status, sizeof status - 1);
    VG_(close)(fd);
    status[MAX(length, 0)] = '\0';
    if (!VG_(strstr)(status, ") R ")) return;
    system_call(__NR_nanosleep, (UWord) & (struct vki_timespec){0, POLL_NS}, 0, 0, 0);
  }
}

/* Each turn checks on one thread, which should have had a turn of its own by now. */
static void on_turn(ThreadId tid, ULong blocks) {
  switch_to(tid);
  running->ready_since = ++turn;
  run_began = instructions;
  if (waits_for_transaction() || waits_for_lock()) end_turn();
  Thread *other = thread_at(1 + turn % highest_tid);
  if (!other || !other->ready_since || turn - other->ready_since <= live_threads) return;
  await_thread(other->kernel_id);
  other->ready_since = 0;
}

static void on_stop(ThreadId tid, ULong blocks) {
  after_run(instructions - run_began);
}

static void on_create(ThreadId parent, ThreadId child) {
  if (parent == VG_INVALID_THREADID) return;
  switch_to(parent);
  record_event(RELEASE, BIRTH_OF(add_thread(child)), 0, calling_site());
}

static void on_start(ThreadId tid) {
  switch_to(tid);
  running->kernel_id = VG_(gettid)();
  if (running->number > 0) record_event(ACQUIRE, BIRTH_OF(running), 0, 0);
}

/* A pthread_t is the thread's FS base, which is how pthread_join comes to acquire the same object. */
static void on_finish(ThreadId tid) {
  switch_to(tid);
  end_cycle(&running->cycle);
  if (live_threads > 1) record_event(RELEASE, read_register(GUEST(guest_FS_CONST)), 0, 0);
  else record_remaining_instructions();
  remove_thread(running);
}

void track_threads(void) {
  VG_(track_start_client_code)(on_turn);
  VG_(track_stop_client_code)(on_stop);
  VG_(track_pre_thread_ll_create)(on_create);
  VG_(track_pre_thread_first_insn)(on_start);
  VG_(track_pre_thread_ll_exit)(on_finish);
}
