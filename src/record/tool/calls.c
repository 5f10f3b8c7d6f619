/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A shadow of each thread's call stack. Frames end by the stack pointer, since longjmp and exceptions skip returns. */
#include "heap.h"
#include "pool_allocators.h"

enum { FIRST_CAPACITY = 64 };

Addr top_sp;

void start_stack(Thread *thread) {
  thread->top = thread->frames = VG_(malloc)("pmscope", FIRST_CAPACITY * sizeof(Frame));
  thread->last_frame = thread->frames + FIRST_CAPACITY - 1;
  *thread->top = (Frame){.sp = ~0UL, .node = ROOT_NODE};
}

void refresh_top_sp(void) {
  top_sp = running->signal_depth ? 0 : running->top->sp;
}

static __attribute__((noinline)) void grow_stack(Thread *thread) {
  UWord depth = thread->top - thread->frames, capacity = 2 * (depth + 1);
  thread->frames = VG_(realloc)("pmscope", thread->frames, capacity * sizeof(Frame));
  thread->top = thread->frames + depth;
  thread->last_frame = thread->frames + capacity - 1;
}

static inline Frame *push(Addr sp, Place *call, Hook hook) {
  Thread *thread = running;
  if (UNLIKELY(thread->top == thread->last_frame)) grow_stack(thread);
  Frame *frame = ++thread->top;
  frame->sp = sp;
  frame->call = call;
  frame->node = 0;
  frame->hook = hook;
  refresh_top_sp();
  return frame;
}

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

void push_hook(Hook hook, Addr sp, UWord first, UWord second) {
  Frame *frame = push(sp, NULL, hook);
  frame->first = first;
  frame->second = second;
}

void pop_hook(void) {
  pop(running, -1);
  refresh_top_sp();
}

void end_pm_with_frame(Span local) {
  Frame *frame = running->top;
  while (frame > running->frames && (!frame->call || frame->sp < local.start)) frame--;
  if (frame == running->frames) return;
  if (frame->hook == HOLDS_PM) local = hull(local, (Span){frame->first, frame->second});
  *frame = (Frame){frame->sp, frame->call, frame->node, HOLDS_PM, local.start, local.length};
}

Bool is_in_known_call(void) {
  const Frame *frame = running->top;
  for (UInt depth = 0; depth < 8 && frame > running->frames; depth++, frame--)
    if (frame->hook > OPERATION_PART) return True;
  return running->in_allocator;
}

/* `sp` points at the return address. */
void on_call(Place *call, Addr sp) {
  if (UNLIKELY(sp >= top_sp)) unwind(sp + 1, -1);
  push(sp, call, NO_HOOK);
}

/* A function that ends by jumping to another stays on this stack, though not on the real one. */
void on_tail_call(Place *jump, Addr sp) {
  for (const Frame *frame = running->top; frame->sp == sp; frame--)
    if (frame->call && frame->call->pc == jump->pc) return;
  if (sp == running->top->sp) push(sp, jump, NO_HOOK);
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
