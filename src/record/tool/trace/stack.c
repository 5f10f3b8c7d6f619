/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A shadow of each thread's call stack. */
#include "trace/stack.h"
#include "base/thread.h"
#include "trace/sites.h"

enum { FIRST_CAPACITY = 64 };

Addr top_sp;

void start_stack(Thread *thread) {
  thread->top = thread->frames = VG_(malloc)("pmscope", FIRST_CAPACITY * sizeof(Frame));
  thread->last_frame = thread->frames + FIRST_CAPACITY - 1;
  *thread->top = (Frame){.sp = ~0UL, .node = ROOT_NODE};
}

void grow_stack(Thread *thread) {
  UWord depth = thread->top - thread->frames, capacity = 2 * (depth + 1);
  thread->frames = VG_(realloc)("pmscope", thread->frames, capacity * sizeof(Frame));
  thread->top = thread->frames + depth;
  thread->last_frame = thread->frames + capacity - 1;
}

void push_hook(Hook hook, Addr sp, UWord first, UWord second) {
  Frame *frame = push_frame(sp, NULL, hook);
  frame->first = first;
  frame->second = second;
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

Addr calling_pc(void) {
  for (const Frame *frame = running->top; frame > running->frames; frame--)
    if (frame->call) return frame->call->pc;
  return 0;
}
