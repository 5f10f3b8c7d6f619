/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"
#include "base/thread.h"

extern Addr top_sp; /* a stack pointer above this has left the innermost call */

void start_stack(Thread *thread);
void grow_stack(Thread *thread);
void push_hook(Hook hook, Addr sp, UWord first, UWord second);
/* A local variable that is declared PM stays so until its function returns. */
void end_pm_with_frame(Span local);
/* Whether the thread is inside a POSIX lock's function or an allocator, whose own locking is not to be inferred. */
Bool is_in_known_call(void);
/* Where the running function was called from, or 0. */
Addr calling_pc(void);

static inline void refresh_top_sp(void) {
  top_sp = running->signal_depth ? 0 : running->top->sp;
}

static inline Frame *push_frame(Addr sp, Place *call, Hook hook) {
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
