/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Follows calls and returns. Frames end by the stack pointer, since longjmp and exceptions skip returns. */
#include "program/calls.h"
#include "base/thread.h"
#include "memory/allocators.h"
#include "memory/heap_bytes.h"
#include "memory/pool_allocators.h"
#include "threads/operations.h"
#include "threads/sync.h"
#include "threads/turns.h"
#include "trace/stack.h"

static void pop(Thread *thread, UWord result) {
  const Frame *frame = thread->top;
  if (frame->hook == OPERATION) end_function();
  else if (frame->hook == HOLDS_PM) mark_heap(frame->first, frame->second, False);
  else if (frame->hook == ALLOCATES) finish_allocator_call(result);
  else if (frame->hook == POOL_CALL) finish_pool_call(result);
  else if (frame->hook) finish_sync_call(frame, result);
  thread->top--;
}

static __attribute__((noinline)) void unwind(Addr sp, UWord result) {
  Thread *thread = running;
  Frame *floor = thread->frames;
  if (thread->signal_depth) {
    /* Addresses on the alternate stack say nothing about the frames that the signal interrupted. */
    Frame *interrupted = thread->frames + thread->signal_depth - 1;
    if (sp - VG_(thread_get_altstack_min)(thread->tid) <= VG_(thread_get_altstack_size)(thread->tid)) {
      floor = interrupted;
    } else {
      while (thread->top > interrupted) pop(thread, -1);
      thread->signal_depth = 0;
    }
  }
  while (thread->top > floor && thread->top->sp < sp) pop(thread, result);
  refresh_top_sp();
}

void pop_hook(void) {
  pop(running, -1);
  refresh_top_sp();
}

/* `sp` points at the return address. */
void on_call(Place *call, Addr sp) {
  if (UNLIKELY(sp >= top_sp)) unwind(sp + 1, -1);
  push_frame(sp, call, NO_HOOK);
}

/* A function that ends by jumping to another stays on this stack, though not on the real one. */
void on_tail_call(Place *jump, Addr sp) {
  for (const Frame *frame = running->top; frame->sp == sp; frame--)
    if (frame->call && frame->call->pc == jump->pc) return;
  if (sp == running->top->sp) push_frame(sp, jump, NO_HOOK);
}

void on_return(Addr sp, UWord result) {
  Thread *thread = running;
  Frame *top = thread->top;
  if (LIKELY(top->sp < sp && !top->hook && top[-1].sp >= sp && !thread->signal_depth)) {
    thread->top = top - 1;
    top_sp = top[-1].sp;
  } else {
    unwind(sp, result);
  }
}

void on_signal(ThreadId tid, Int number, Bool alternate_stack) {
  switch_to(tid);
  if (alternate_stack && !running->signal_depth) running->signal_depth = running->top - running->frames + 1;
  refresh_top_sp();
}
