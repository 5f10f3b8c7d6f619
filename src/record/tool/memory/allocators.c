/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Watches the calls of allocators, whichever the program has. They run as they are, and only the outermost call
 * counts, so what an allocator does for itself is never PM. */
#include "memory/allocators.h"
#include "base/options.h"
#include "base/origins.h"
#include "base/thread.h"
#include "memory/mappings.h"
#include "memory/objects.h"
#include "trace/names.h"
#include "trace/sites.h"
#include "trace/stack.h"

enum { NONE, FIRST, SECOND, THIRD };
typedef enum { GIVES_POINTER, GIVES_ZEROS, STORES_POINTER, GIVES_SIZE, FREES } Manner;

/* The numbers say which argument is what. */
typedef struct {
  const HChar *name;
  Manner manner;
  UChar size, count, old;
} Allocator;

static const Allocator ALLOCATORS[] = {
    {"malloc", GIVES_POINTER, FIRST},
    {"free", FREES, .old = FIRST},
    {"mallocx", GIVES_POINTER, FIRST},
    {"malloc_aligned", GIVES_POINTER, FIRST},
    {"aligned_malloc", GIVES_POINTER, FIRST},
    {"valloc", GIVES_POINTER, FIRST},
    {"pvalloc", GIVES_POINTER, FIRST},
    {"sbrk", GIVES_ZEROS, FIRST},
    {"zalloc", GIVES_ZEROS, FIRST},
    {"calloc", GIVES_ZEROS, SECOND, FIRST},
    {"memalign", GIVES_POINTER, SECOND},
    {"aligned_alloc", GIVES_POINTER, SECOND},
    {"posix_memalign", STORES_POINTER, THIRD},
    {"realloc", GIVES_POINTER, SECOND, .old = FIRST},
    {"rallocx", GIVES_POINTER, SECOND, .old = FIRST},
    {"aligned_realloc", GIVES_POINTER, SECOND, .old = FIRST},
    {"reallocarray", GIVES_POINTER, THIRD, SECOND, FIRST},
    {"xallocx", GIVES_SIZE, .old = FIRST},
    {"sallocx", GIVES_SIZE, .old = FIRST},
    {"msize", GIVES_SIZE, .old = FIRST},
    {"malloc_usable_size", GIVES_SIZE, .old = FIRST},
    {"cfree", FREES, .old = FIRST},
    {"dallocx", FREES, .old = FIRST},
    {"sdallocx", FREES, .old = FIRST},
    {"free_sized", FREES, .old = FIRST},
    {"free_aligned_sized", FREES, .old = FIRST},
    {"aligned_free", FREES, .old = FIRST},
};
static const Allocator *const NEW_OPERATOR = &ALLOCATORS[0], *const DELETE_OPERATOR = &ALLOCATORS[1];

static const HChar *const PREFIXES[] = {
    "__GI___libc_", "__libc_", "__GI___", "__GI_", "__", "je_", "_rjem_", "tc_", "mi_", "scalable_",
};
/* Names that only mean an allocator after a prefix. Programs have their own, with other arguments. */
static const HChar *const COMMON_NAMES = " malloc_aligned aligned_malloc zalloc aligned_realloc msize aligned_free ";

typedef struct AllocatorCall {
  const Allocator *allocator;
  Object old, made;
  Addr destination;
  Bool for_program;
} AllocatorCall;

/* Placement new, and forms with arguments of the program's own, allocate nothing themselves. */
static Bool is_standard_form(const HChar *symbol, const HChar *start) {
  SizeT length = VG_(strlen)(start);
  if (VG_(strncmp)(symbol, start, length) != 0) return False;
  const HChar *rest = symbol + length + (symbol[length] == '[' ? 2 : 0);
  return VG_(string_match)("(unsigned long)*", rest) || VG_(string_match)("(unsigned long, std::*", rest) ||
         VG_(string_match)("(void?)*", rest) || VG_(string_match)("(void?, std::*", rest) ||
         VG_(string_match)("(void?, unsigned long*", rest);
}

const void *allocator_named(const HChar *symbol) {
  if (!follows_heap() || VG_(strstr)(symbol, ".cold")) return NULL;
  if (is_standard_form(symbol, "operator new")) return NEW_OPERATOR;
  if (is_standard_form(symbol, "operator delete")) return DELETE_OPERATOR;
  SizeT prefix = 0;
  for (UInt i = 0; !prefix && i < COUNT_OF(PREFIXES); i++)
    if (VG_(strncmp)(symbol, PREFIXES[i], VG_(strlen)(PREFIXES[i])) == 0) prefix = VG_(strlen)(PREFIXES[i]);
  HChar spaced[32];
  SizeT length = VG_(strcspn)(symbol + prefix, "@");
  for (UInt i = 0; i < COUNT_OF(ALLOCATORS); i++) {
    const HChar *name = ALLOCATORS[i].name;
    if (VG_(strlen)(name) != length || VG_(strncmp)(symbol + prefix, name, length) != 0) continue;
    VG_(sprintf)(spaced, " %s ", name);
    return prefix || !VG_(strstr)(COMMON_NAMES, spaced) ? &ALLOCATORS[i] : NULL;
  }
  return NULL;
}

enum { KNOWN = 1, HAS_PROGRAM = 2, UNDER_PM_ALLOCATOR = 4, HANDS_OVER = 8, IN_C_LIBRARY = 16 };

/* The C library's functions that return what they allocate. */
static Bool hands_over(const HChar *symbol) {
  static const HChar *const GLOBS[] = {"*strdup*", "*strndup*", "*wcsdup*", "*asprintf*", "*getdelim*", "*realpath*"};
  for (UInt i = 0; i < COUNT_OF(GLOBS); i++)
    if (VG_(string_match)(GLOBS[i], symbol)) return True;
  return False;
}

static UChar traits_of_call(Addr pc) {
  const HChar *symbol;
  UChar traits = is_c_library(pc) ? IN_C_LIBRARY : 0;
  if (find_inlined(options.pm_allocators, pc).name) traits |= UNDER_PM_ALLOCATOR;
  if (!VG_(get_fnname)(VG_(current_DiEpoch)(), pc, &symbol)) return traits;
  static HChar name[LONGEST_SYMBOL];
  VG_(snprintf)(name, sizeof name, "%s", symbol); /* the next look-up overwrites it */
  if (traits & IN_C_LIBRARY && hands_over(name)) traits |= HANDS_OVER;
  return traits | (match_function(options.pm_allocators, name, pc) ? UNDER_PM_ALLOCATOR : 0);
}

/* What holds of a call stack. Nodes are numbered after their callers, so each is worked out from its caller's. */
static UChar traits_of_stack(UInt node) {
  static XArray *known;
  if (!known) known = NEW_LIST(UChar);
  while (VG_(sizeXA)(known) <= node) VG_(addToXA)(known, &(UChar){VG_(sizeXA)(known) <= ROOT_NODE ? KNOWN : 0});
  UChar traits = *(const UChar *)VG_(indexXA)(known, node);
  if (traits) return traits;
  Addr pc = node_pc(node);
  UChar outer = traits_of_stack(node_caller(node));
  traits = KNOWN | traits_of_call(pc) | (outer & (HAS_PROGRAM | UNDER_PM_ALLOCATOR));
  if (traits & IN_C_LIBRARY) traits |= outer & HANDS_OVER;
  else if (outer & IN_C_LIBRARY ? !VG_(strstr)(object_name(pc), "/libstdc++") : True) traits |= HAS_PROGRAM;
  return *(UChar *)VG_(indexXA)(known, node) = traits;
}

/* The C library's own buffers, and what libstdc++ sets aside when it is loaded, are not the program's. */
static Bool is_for_program(UChar traits) {
  return traits & HAS_PROGRAM && (!(traits & IN_C_LIBRARY) || traits & HANDS_OVER);
}

static Bool is_pm_allocator(Place *entry) {
  if (!entry->trait) entry->trait = KNOWN | traits_of_call(entry->pc);
  return (entry->trait & UNDER_PM_ALLOCATOR) != 0;
}

void on_allocator_call(const void *which, Place *entry, Addr sp, UWord first, UWord second, UWord third) {
  const Allocator *allocator = which;
  const UWord arguments[] = {0, first, second, third};
  if (running->in_allocator) return;
  if (!running->allocator_call) running->allocator_call = NEW(AllocatorCall);
  AllocatorCall *call = running->allocator_call;
  /* The old object goes now: the allocator will write its books into it, and another thread may be given it. */
  *call = (AllocatorCall){allocator, allocator->old ? take_object(arguments[allocator->old]) : (Object){0}};
  if (allocator->manner == FREES) record_free(&call->old, 0);
  if (allocator->size) {
    UInt site = calling_site();
    UChar traits = traits_of_stack(site);
    Bool persistent = options.pm_heap || traits & UNDER_PM_ALLOCATOR || is_pm_allocator(entry) || call->old.persistent;
    SizeT size = arguments[allocator->size] * (allocator->count ? arguments[allocator->count] : 1);
    call->made = (Object){.size = size, .site = site, .persistent = persistent};
    call->destination = arguments[FIRST];
    call->for_program = call->old.size || is_for_program(traits);
  }
  running->in_allocator = True;
  push_hook(ALLOCATES, sp, 0, 0);
}

static void resize(Object object, SizeT size) {
  record_free(&object, size);
  object.size = size;
  object.contents = KEPT;
  add_object(object);
}

/* `result` is all ones if an exception or longjmp ended the call. */
void finish_allocator_call(UWord result) {
  AllocatorCall *call = running->allocator_call;
  Manner manner = call->allocator->manner;
  Object old = call->old, made = call->made;
  running->in_allocator = False;
  if (manner == FREES) return;
  if (manner == STORES_POINTER) result = (Int)result == 0 ? *(const Addr *)call->destination : 0;
  Bool failed = result == 0 || result == ~0UL;
  if (manner == GIVES_SIZE || (failed && made.size)) {
    if (old.size) resize(old, failed ? old.size : result);
  } else if (old.size && made.size && result == old.link.key) {
    resize(old, made.size);
  } else {
    record_free(&old, 0);
    if (failed || !made.size || made.size >> 47 || !call->for_program) return;
    /* An allocator of the program's own may hand out parts of a pool, which is PM as it is. */
    made.in_pool = is_file_pm(result, 1);
    made.persistent &= !made.in_pool;
    made.link.key = result;
    made.contents = old.size ? COPIED : manner == GIVES_ZEROS ? ZEROED : UNDEFINED;
    add_object(made);
  }
}

void on_anonymous_mapping(Addr start, SizeT length) {
  if (!follows_heap() || running->in_allocator) return;
  UInt site = calling_site();
  UChar traits = traits_of_stack(site);
  Addr caller = calling_pc();
  if (is_for_program(traits) && !is_allocator_library(caller) && !is_pmdk(caller))
    add_anonymous(start, length, site, options.pm_heap || traits & UNDER_PM_ALLOCATOR);
}
