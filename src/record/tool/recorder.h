/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the parts of the Valgrind tool share. Valgrind runs one thread at a time, so nothing here is locked. */
#pragma once
#include "pub_tool_basics.h"

#include "libvex_guest_amd64.h"
#include "pub_tool_aspacemgr.h"
#include "pub_tool_debuginfo.h"
#include "pub_tool_hashtable.h"
#include "pub_tool_libcassert.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_libcprint.h"
#include "pub_tool_libcproc.h"
#include "pub_tool_machine.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_rangemap.h"
#include "pub_tool_seqmatch.h"
#include "pub_tool_threadstate.h"
#include "pub_tool_tooliface.h"
#include "pub_tool_vki.h"
#include "pub_tool_vkiscnums.h"
#include "pub_tool_xarray.h"

#define GUEST(field) ((Int) __builtin_offsetof(VexGuestAMD64State, field))
#define NEW(type) ((type *)VG_(calloc)("pmscope", 1, sizeof(type)))
#define NEW_LIST(type) VG_(newXA)(VG_(malloc), "pmscope", VG_(free), sizeof(type))
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* As in src/trace/kinds.ts. */
typedef enum {
  LOAD, STORE, NTSTORE, RMW, PREFETCH, CLFLUSH, CLFLUSHOPT, CLWB, SFENCE = 9, MFENCE, PCOMMIT, MSYNC, BEGIN, END, REGION,
  ACQUIRE, RELEASE, UNMAP = 19, IMAGE, TX_BEGIN, TX_END, TX_ADD, TX_REMOVE, TX_IGNORE, CLEAN, VOLATILE, PERSISTENT,
  COMPUTE = 31, LFENCE, FAULT, ALLOC, FREE, TX_JOIN, TX_LEAVE, FLUSH_HINT, FENCE_HINT, XBEGIN, XEND,
  MISPREDICT, DRAM_LOAD, DRAM_STORE, SYSCALL, POOL_ALLOC, POOL_FREE,
} Kind;
enum { FLAG_KERNEL = 2, FLAG_UNWRITTEN = 8, FLAG_HUGE_PAGE = 16, FLAG_DRAM = 32, FLAG_WHOLE = 64, FLAG_AFTER_SKIP = 128 };
enum { LINE_BYTES = 64, PAGE_BYTES = 4096 };

typedef struct {
  const HChar *folder, *file_log;
  XArray *operations, *pm_globs, *pm_allocators; /* of const HChar * */
  Bool dram, values, annotations, interleave, timing, pm_heap, only_ops;
  Long skip, calls; /* calls is 0 for all */
} Options;
extern Options options;

enum { REMEMBERED_ANSWERS = 8 };

/* One instruction as translated, or one access of it. */
typedef struct {
  Addr pc;
  UInt size;
  UChar kind;
  UChar ordinal;     /* how many instructions, with this one, `instructions` does not hold yet when it runs */
  UChar trait;       /* what else the function that it is passed to needs to know of it */
  Short ticks, floor; /* the constant parts of the time that is passed with it: see time_at */
  UInt id;           /* 0 until it has been described to the driver */
  struct {
    UInt caller, node;
  } answers[REMEMBERED_ANSWERS]; /* of stack_node, by the low bits of the caller */
} Place;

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

/* threads.c */
extern Thread *running;
extern ULong instructions; /* of the running thread; translated code adds to it */
extern ULong turn;         /* how many times a thread has been given the CPU */
extern UInt live_threads;
extern Bool threaded;      /* whether there has ever been a second thread */
extern UInt fence_mask;    /* 0 when a fence should end the thread's turn */
void switch_to(ThreadId tid);
Thread *thread_at(ThreadId tid);
UWord read_register(Int offset);
void write_register(Int offset, UWord value);
/* Lets the next thread run once this block has ended. */
void end_turn(void);
/* The same, but also for a lone thread, which then only goes back to Valgrind. */
void leave_translated_code(void);
Bool is_on_stack_of(ThreadId tid, Addr address);
Bool is_on_a_stack(Addr address);
void await_thread(Int kernel_id);
void track_threads(void);
void forget_other_threads(ThreadId survivor);

/* sites.c */
enum { ROOT_NODE = 1 };
UInt find_node(UInt caller, Place *place);
UInt calling_site(void);
UInt label_of(const HChar *text);
UInt region_label(const HChar *path);
Addr node_pc(UInt node);
UInt node_caller(UInt node);
enum { STORES_TO_PM = 1, PERSISTS = 2 };
extern UChar *node_roles; /* what each call stack has been seen to do */
void note_role(UInt node, UChar role);
void repeat_definitions(void);

/* calls.c */
extern Addr top_sp; /* a stack pointer above this has left the innermost call */
void start_stack(Thread *thread);
void refresh_top_sp(void);
void push_hook(Hook hook, Addr sp, UWord first, UWord second);
void pop_hook(void);
/* Whether the thread is inside a POSIX lock's function or an allocator, whose own locking is not to be inferred. */
Bool is_in_known_call(void);
void on_call(Place *call, Addr sp);
void on_tail_call(Place *jump, Addr sp);
void on_return(Addr sp, UWord result);
void on_signal(ThreadId tid, Int number, Bool alternate_stack);

/* operations.c */
Hook operation_hook(const HChar *symbol, Addr pc, UInt *label);
void on_operation(Place *entry, Addr sp, UWord label, UWord hook);
void begin_operation(UInt label, Bool is_marker, UInt ordinal);
void end_function(void);
void end_marker(UInt label); /* 0 for any */
void end_all_operations(void);
void disown_operations(void);

/* sync.c */
Hook sync_hook(const HChar *symbol);
void on_sync_call(UWord hook, Addr sp, UWord first, UWord second);
void finish_sync_call(const Frame *frame, Int result);
void sync_edge(Kind kind, Addr object);

/* spin.c */
extern UInt spinners, spin_mask; /* the mask is 0 when a turn of a spin loop should end the thread's turn */
void on_spin(void);
void on_yield(void);
void watch_access(Addr address, UInt size, Bool changes);
void resume_spin(void);
void stop_spin(Thread *thread);

/* accesses.c */
/* What is known of each word of memory is kept in small tables, at this offset. Arrays that lie a power of two apart
 * must not meet there. */
enum { SHADOW_BYTES = 1 << 18, SHADOW_FOLD = 8 };
static inline UWord shadow_offset(Addr address) {
  return (address ^ address >> SHADOW_FOLD) & (SHADOW_BYTES - 8);
}
extern UChar taints[SHADOW_BYTES];
void expire_dependences(void);
void on_load(Place *place, Addr address, UWord taint, ULong time);
void on_store(Place *place, Addr address, UWord taint, ULong time);
void on_rmw(Place *place, Addr address, UWord taint, ULong old);
void on_string(Place *place, Addr address, UWord taint, ULong time);
void on_prefetch(Place *place, Addr address, UWord taint, ULong time);
void on_flush(Place *place, Addr address, UWord taint);
void on_fence(Place *place);
void record_lfence(Place *place);
void on_kernel_write(CorePart part, ThreadId tid, Addr address, SizeT size);

/* faults.c */
typedef struct PageTable PageTable;
enum { RECENT_PAGES = 1 << 16 };
extern UInt recent_pages[RECENT_PAGES];
typedef struct {
  ULong from, to;
} Extent;
XArray *find_data(Int fd, ULong from, ULong to); /* of Extent */
UInt new_page_set(void);
PageTable *new_page_table(Int fd, ULong offset, SizeT length, UInt touched_in_file);
void forget_recent_pages(void);
void fault_in(Addr address, SizeT size, Place *place);

/* regions.c */
typedef struct {
  Addr start;
  SizeT length;
} Span;
/* What is still mapped of one mapping, in one piece. */
typedef struct {
  Span span;
  Addr origin; /* where offset 0 of the file would be */
  PageTable *pages;
} Mapped;
Bool find_mapped(Addr address, Mapped *found);
extern Span watched_span; /* translated code reports accesses inside it, and no others */
extern Span latest_region;
Bool find_pm(Addr address, SizeT size);
/* The first mapping that ends after the address. Its length is 0 if there is none. */
Span next_file_span(Addr from);
void update_watched_span(void);
void map_file(Addr start, SizeT length, Int fd, ULong offset, Bool writable);
void unmap(Addr start, SizeT length);
void remap(Addr old_start, SizeT old_length, Addr start, SizeT length);
void file_changed(Int fd, ULong from, ULong to);
void file_resized(Int fd);
void file_synced(Int fd);
void repeat_regions(void);

/* images.c */
void record_file_image(Addr address, SizeT length, Int fd, ULong offset);
void record_memory_image(Addr address, SizeT length, Bool with_zeros);

/* heap_bytes.c */
extern Span heap_span;
extern UChar dram_flag; /* for events outside PM: 0 until a region covers more than PM */
Bool find_heap_pm(Addr address, SizeT size);

/* coasting.c */
extern Bool coasts; /* whether code is translated without what only a recorded thread needs */
void start_coasting_early(void);
void after_run(ULong instructions_run);

/* window.c */
extern Bool paused; /* whether the running thread goes unrecorded */

/* kernel.c */
UWord intercept_syscall(UWord number);
void restore_arguments(void);

/* shortcuts.c */
void translate_again(void);
Bool watches_only_pm(void);
Bool can_ignore_variable(Addr address, SizeT size);
void check_new_pm(Addr start, SizeT length);
void before_mapping_file(Int fd);
void after_mapping_file(void);

/* syscalls.c */
Bool path_of(Int fd, HChar path[VKI_PATH_MAX]);
void before_syscall(ThreadId tid, UInt number, UWord *args, UInt count);
void after_syscall(ThreadId tid, UInt number, UWord *args, UInt count, SysRes result);

/* instrument.c */
IRSB *instrument(VgCallbackClosure *closure, IRSB *block, const VexGuestLayout *layout, const VexGuestExtents *extents,
                 const VexArchInfo *host, IRType guest_word, IRType host_word);

static inline Span hull(Span a, Span b) {
  if (!a.length || !b.length) return a.length ? a : b;
  Addr start = MIN(a.start, b.start);
  return (Span){start, MAX(a.start + a.length, b.start + b.length) - start};
}

static inline Bool is_file_pm(Addr address, SizeT size) {
  return LIKELY(address - latest_region.start < latest_region.length) || find_pm(address, size);
}

static inline Bool is_pm(Addr address, SizeT size) {
  return is_file_pm(address, size) || (heap_span.length && find_heap_pm(address, size));
}

/* Whether an access to PM is known to need no call of fault_in. */
static inline Bool is_on_recent_page(Addr address, SizeT size) {
  UWord page = address / PAGE_BYTES;
  return recent_pages[page % RECENT_PAGES] == page / RECENT_PAGES + 1 && address % PAGE_BYTES + size <= PAGE_BYTES;
}

/* The call stack that `place` makes on top of the stack `caller`. */
static inline UInt stack_node(UInt caller, Place *place) {
  UInt at = caller % REMEMBERED_ANSWERS;
  return LIKELY(place->answers[at].caller == caller) ? place->answers[at].node : find_node(caller, place);
}

static inline UInt site_of(Place *place) {
  UInt caller = running->top->node;
  return stack_node(LIKELY(caller) ? caller : calling_site(), place);
}
