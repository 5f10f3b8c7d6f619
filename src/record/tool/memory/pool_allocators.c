/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Watches libpmemobj's allocators. An object exists from the start of its constructor, or else from the allocator's
 * return, so what the library does to make it counts as the pool's. */
#include "memory/pool_allocators.h"
#include "base/origins.h"
#include "base/thread.h"
#include "memory/mappings.h"
#include "memory/objects.h"
#include "trace/sites.h"
#include "trace/stack.h"

typedef enum { AT_ONCE, IN_TRANSACTION, GIVES_ROOT, CANCELS, BEGINS, ENDS } Manner;

/* The numbers say which argument is what, from 1. A PMEMoid that is passed by value takes two. */
typedef struct {
  const HChar *name;
  Manner manner;
  UChar size, text, character_bytes, constructor;
  UChar result;            /* where the new PMEMoid is stored; 0 if it is returned */
  UChar old, old_pointer;  /* the PMEMoid that is freed, or where it is */
  UChar condition;         /* the call frees nothing if this is 0 */
} PoolFunction;

static const PoolFunction FUNCTIONS[] = {
    {"alloc", .result = 2, .size = 3, .constructor = 5},
    {"xalloc", .result = 2, .size = 3, .constructor = 6},
    {"zalloc", .result = 2, .size = 3},
    {"realloc", .result = 2, .size = 3, .old_pointer = 2},
    {"zrealloc", .result = 2, .size = 3, .old_pointer = 2},
    {"strdup", .result = 2, .text = 3, .character_bytes = 1},
    {"wcsdup", .result = 2, .text = 3, .character_bytes = 4},
    {"free", .old_pointer = 1},
    {"root", GIVES_ROOT, .size = 2},
    {"root_construct", GIVES_ROOT, .size = 2, .constructor = 3},
    {"reserve", .size = 3},
    {"xreserve", .size = 3},
    {"defer_free", .old = 2},
    {"cancel", CANCELS},
    {"list_insert_new", .size = 7, .constructor = 9},
    {"list_remove", .old = 4, .condition = 6},
    {"tx_begin", BEGINS},
    {"tx_end", ENDS},
    {"tx_alloc", IN_TRANSACTION, .size = 1},
    {"tx_xalloc", IN_TRANSACTION, .size = 1},
    {"tx_zalloc", IN_TRANSACTION, .size = 1},
    {"tx_realloc", IN_TRANSACTION, .old = 1, .size = 3},
    {"tx_zrealloc", IN_TRANSACTION, .old = 1, .size = 3},
    {"tx_strdup", IN_TRANSACTION, .text = 1, .character_bytes = 1},
    {"tx_xstrdup", IN_TRANSACTION, .text = 1, .character_bytes = 1},
    {"tx_wcsdup", IN_TRANSACTION, .text = 1, .character_bytes = 4},
    {"tx_xwcsdup", IN_TRANSACTION, .text = 1, .character_bytes = 4},
    {"tx_free", IN_TRANSACTION, .old = 1},
    {"tx_xfree", IN_TRANSACTION, .old = 1},
};

/* As libpmemobj's headers have them. */
typedef struct {
  ULong pool, offset;
} Oid;
typedef struct {
  UInt type, unused[3];
  ULong offset, more[13];
} Action;

typedef struct {
  ULong id;
  Addr start;
} Pool;

/* What the end of a transaction has yet to confirm. */
typedef struct {
  Addr address;
  Bool is_freed;
} Pending;

typedef struct {
  const PoolFunction *function; /* of the call under way */
  Addr pool, result, old, constructor, constructed;
  SizeT size;
  UInt site;
  Addr transaction_pool;
  UInt transaction_depth;
  XArray *pending;
} PoolThread;

UInt constructors_awaited;
static XArray *pools;

static PoolThread *this_thread(void) {
  static PoolThread *threads;
  if (!threads) {
    threads = VG_(calloc)("pmscope", VG_N_THREADS, sizeof *threads);
    pools = NEW_LIST(Pool);
  }
  PoolThread *thread = &threads[running->tid];
  if (!thread->pending) thread->pending = NEW_LIST(Pending);
  return thread;
}

const void *pool_function_named(const HChar *symbol) {
  static const HChar PREFIX[] = "pmemobj_";
  if (VG_(strncmp)(symbol, PREFIX, sizeof PREFIX - 1) != 0) return NULL;
  symbol += sizeof PREFIX - 1;
  SizeT length = VG_(strcspn)(symbol, "@");
  for (UInt i = 0; i < COUNT_OF(FUNCTIONS); i++)
    if (VG_(strlen)(FUNCTIONS[i].name) == length && VG_(strncmp)(symbol, FUNCTIONS[i].name, length) == 0)
      return &FUNCTIONS[i];
  return NULL;
}

Bool may_enter_constructor(Addr pc) {
  const HChar *name;
  if (!VG_(get_fnname)(VG_(current_DiEpoch)(), pc, &name)) return is_pmdk(pc);
  return VG_(string_match)("constructor_*", name) || is_pmdk(pc);
}

/* A bad pointer is the library's to refuse or crash on. */
static Bool is_readable(Addr address, SizeT size) {
  return address && VG_(am_is_valid_for_client)(address, size, VKI_PROT_READ);
}

static UWord argument(UInt number, Addr sp) {
  static const Int REGISTERS[] = {GUEST(guest_RDI), GUEST(guest_RSI), GUEST(guest_RDX),
                                  GUEST(guest_RCX), GUEST(guest_R8),  GUEST(guest_R9)};
  if (number == 0) return 0;
  return number <= COUNT_OF(REGISTERS) ? read_register(REGISTERS[number - 1]) : ((const UWord *)sp)[number - 6];
}

static Oid oid_at(Addr address) {
  return is_readable(address, sizeof(Oid)) ? *(const Oid *)address : (Oid){0, 0};
}

static Pool *pool_of(Oid oid) {
  for (Word i = VG_(sizeXA)(pools) - 1; i >= 0; i--)
    if (((Pool *)VG_(indexXA)(pools, i))->id == oid.pool) return VG_(indexXA)(pools, i);
  return NULL;
}

static SizeT text_bytes(Addr text, UInt character_bytes) {
  for (Addr at = text; (at > text && at % PAGE_BYTES) || is_readable(at, character_bytes); at += character_bytes)
    if (character_bytes == 1 ? !*(const HChar *)at : !*(const UInt *)at) return at + character_bytes - text;
  return 0;
}

static void free_at(Addr address) {
  Object old = take_object(address);
  record_free(&old, 0);
}

/* The object stays until the commit, which may still flush it. */
static void free_later(PoolThread *thread, Addr address) {
  Object *object = find_object(address);
  if (!object) return;
  object->doomed = True;
  VG_(addToXA)(thread->pending, &(Pending){address, True});
}

static void let_go(PoolThread *thread, Manner manner, Addr address) {
  if (manner == IN_TRANSACTION) free_later(thread, address);
  else free_at(address);
}

static void make_object(PoolThread *thread, Addr address) {
  Manner manner = thread->function->manner;
  const Object *known = find_object(address);
  if (!is_file_pm(address, 1) || (manner == GIVES_ROOT && known && known->size >= thread->size)) return;
  add_object((Object){{.key = address}, thread->size, thread->site, .in_pool = True});
  if (manner == IN_TRANSACTION) VG_(addToXA)(thread->pending, &(Pending){address, False});
}

static void settle_transaction(PoolThread *thread, Bool committed) {
  for (Word i = 0; i < VG_(sizeXA)(thread->pending); i++) {
    const Pending *pending = VG_(indexXA)(thread->pending, i);
    Object *object = find_object(pending->address);
    /* Another thread may have been given the place since the commit. */
    if (!object || (pending->is_freed && !object->doomed)) continue;
    if (pending->is_freed == committed) free_at(pending->address);
    else if (pending->is_freed) object->doomed = False;
  }
  VG_(dropTailXA)(thread->pending, VG_(sizeXA)(thread->pending));
}

static void cancel_actions(Addr pool, const Action *actions, SizeT count) {
  if (count >> 32 || !is_readable((Addr)actions, count * sizeof *actions)) return;
  for (SizeT i = 0; i < count; i++)
    if (actions[i].type == 0) free_at(pool + actions[i].offset);
}

static Addr old_object(const PoolFunction *function, Addr sp) {
  if (function->condition && !(UInt)argument(function->condition, sp)) return 0;
  Oid old = function->old ? (Oid){argument(function->old, sp), argument(function->old + 1, sp)}
                          : oid_at(argument(function->old_pointer, sp));
  const Pool *pool = old.offset ? pool_of(old) : NULL;
  return pool ? pool->start + old.offset : 0;
}

/* Says whether the call's return matters. */
static Bool start_allocation(PoolThread *thread, const PoolFunction *function, Addr sp) {
  thread->old = old_object(function, sp);
  thread->size = function->text ? text_bytes(argument(function->text, sp), function->character_bytes)
                                : argument(function->size, sp);
  if (thread->size == 0) {
    if (thread->old) let_go(thread, function->manner, thread->old);
    return False;
  }
  thread->pool = function->manner == IN_TRANSACTION ? thread->transaction_pool : argument(1, sp);
  thread->result = argument(function->result, sp);
  thread->constructor = argument(function->constructor, sp);
  thread->constructed = 0;
  thread->site = calling_site();
  constructors_awaited += thread->constructor != 0;
  return True;
}

void on_pool_call(const void *which, Addr sp) {
  const PoolFunction *function = which;
  PoolThread *thread = this_thread();
  if (thread->function) return;
  if (function->manner == BEGINS) {
    thread->transaction_pool = argument(1, sp);
    thread->transaction_depth++;
  } else if (function->manner == CANCELS) {
    cancel_actions(argument(1, sp), (const Action *)argument(2, sp), argument(3, sp));
  } else if (function->manner == ENDS ? thread->transaction_depth && --thread->transaction_depth == 0
                                      : start_allocation(thread, function, sp)) {
    thread->function = function;
    push_hook(POOL_CALL, sp, 0, 0);
  }
}

static void stop_awaiting_constructor(PoolThread *thread) {
  constructors_awaited -= thread->constructor != 0;
  thread->constructor = 0;
}

void on_pool_jump(Addr target) {
  PoolThread *thread = this_thread();
  if (!target || target != thread->constructor) return;
  stop_awaiting_constructor(thread);
  thread->constructed = argument(2, 0);
  make_object(thread, thread->constructed);
}

static void finish_allocation(PoolThread *thread, UWord result) {
  const PoolFunction *function = thread->function;
  stop_awaiting_constructor(thread);
  Oid made = function->result ? oid_at(thread->result) : (Oid){result, read_register(GUEST(guest_RDX))};
  if (function->result ? (Int)result != 0 : result == ~0UL || !made.offset) {
    if (thread->constructed) free_at(thread->constructed);
    return;
  }
  if (thread->old) let_go(thread, function->manner, thread->old);
  /* The caller of pmemobj_alloc need not ask where its object is. */
  if (!made.offset) return;
  if (!pool_of(made)) VG_(addToXA)(pools, &(Pool){made.pool, 0});
  pool_of(made)->start = thread->pool;
  if (!thread->constructed) make_object(thread, thread->pool + made.offset);
}

/* `result` is all ones if an exception or longjmp ended the call. */
void finish_pool_call(UWord result) {
  PoolThread *thread = this_thread();
  if (thread->function->manner == ENDS) settle_transaction(thread, (Int)result == 0);
  else finish_allocation(thread, result);
  thread->function = NULL;
}
