/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which threads there are, and which of them runs. */
#include "base/thread.h"

Thread *running;
ULong instructions, turn;
UInt live_threads, highest_tid, fence_mask = ~0U;
Bool threaded, paused;
static Thread **threads;

Thread *thread_at(ThreadId tid) {
  return threads ? threads[tid] : NULL;
}

void set_thread(ThreadId tid, Thread *thread) {
  if (!threads) threads = VG_(calloc)("pmscope", VG_N_THREADS, sizeof *threads);
  threads[tid] = thread;
  highest_tid = MAX(highest_tid, tid);
}

UWord read_register(Int offset) {
  UWord value;
  VG_(get_shadow_regs_area)(running->tid, (UChar *)&value, 0, offset, sizeof value);
  return value;
}

void write_register(Int offset, UWord value) {
  VG_(set_shadow_regs_area)(running->tid, 0, offset, sizeof value, (const UChar *)&value);
}

/* Valgrind switches threads when this counter runs out. */
void leave_translated_code(void) {
  static const UInt NO_BLOCKS = 0;
  VG_(set_shadow_regs_area)(running->tid, 0, GUEST(host_EvC_COUNTER), 4, (const UChar *)&NO_BLOCKS);
}

void end_turn(void) {
  if (live_threads > 1) leave_translated_code();
}

Bool is_on_stack_of(ThreadId tid, Addr address) {
  return address <= VG_(thread_get_stack_max)(tid) && address + VG_STACK_REDZONE_SZB >= VG_(get_SP)(tid);
}

Bool is_on_a_stack(Addr address) {
  for (ThreadId tid = 1; tid <= highest_tid; tid++)
    if (threads[tid] && is_on_stack_of(tid, address)) return True;
  return False;
}
