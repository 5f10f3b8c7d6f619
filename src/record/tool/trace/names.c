/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Matches functions against names as people type them: `insert` for `bool ns::tree<long>::insert(long) const`. */
#include "trace/names.h"
#include "base/options.h"
#include "base/origins.h"
#include "trace/sites.h"
#include "trace/stream.h"

/* Valgrind's core has these, though its headers for tools do not. On x86-64 a symbol has one address. */
extern Int VG_(DebugInfo_syms_howmany)(const DebugInfo *object);
extern void VG_(DebugInfo_syms_getidx)(const DebugInfo *object, Int index, Addr *start, UInt *size, const HChar **name,
                                       const HChar ***aliases, Bool *is_text, Bool *is_ifunc, Bool *is_global);

typedef HChar Name[LONGEST_SYMBOL];

static Bool starts_with(const HChar *text, const HChar *start) {
  return VG_(strncmp)(text, start, VG_(strlen)(start)) == 0;
}

static void copy_name(Name name, const HChar *text) {
  VG_(snprintf)(name, sizeof(Name), "%s", text);
}

/* Cuts `name` at `mark`, and says whether it was there. */
static Bool cut_at(HChar *name, const HChar *mark) {
  HChar *found = VG_(strstr)(name, mark);
  if (found) *found = '\0';
  return found != NULL;
}

/* Compilers rename the copies that they specialise, such as insert.constprop.0 or insert(int) [clone .part.0]. */
static void cut_suffixes(HChar *name) {
  if (!cut_at(name, " [clone ") && !VG_(strchr)(name, '(')) cut_at(name, ".");
  cut_at(name, "@");
}

static void cut_parameters(HChar *name) {
  HChar *at = VG_(strrchr)(name, ')');
  for (Int depth = 0; at && at > name; at--) {
    depth += (*at == ')') - (*at == '(');
    if (depth > 0) continue;
    *at = '\0';
    return;
  }
}

/* The demangled name of a template function starts with its return type. */
static const HChar *after_return_type(const HChar *name) {
  const HChar *start = name;
  for (Int depth = 0; *name && (depth > 0 || !starts_with(name, "operator")); name++) {
    depth += (*name == '<' || *name == '(') - (*name == '>' || *name == ')');
    if (depth == 0 && *name == ' ') start = name + 1;
  }
  return start;
}

/* Drops template arguments and ABI tags. Rust's `<Type as Trait>::f` keeps its first brackets. */
static void copy_without_arguments(Name plain, const HChar *name) {
  HChar *out = plain;
  for (Int depth = 0; *name; name++) {
    if (depth == 0 && starts_with(name, "operator")) break;
    Bool opens = depth > 0 ? *name == '<' || *name == '[' : (*name == '<' && out > plain) || starts_with(name, "[abi:");
    if (opens) depth++;
    else if (depth > 0) depth -= *name == '>' || *name == ']';
    else *out++ = *name;
  }
  VG_(strcpy)(out, name);
}

static void copy_plain_name(Name plain, const HChar *symbol) {
  static Name bare;
  copy_name(bare, symbol);
  cut_suffixes(bare);
  cut_parameters(bare);
  copy_without_arguments(plain, after_return_type(bare));
}

static Bool is_standard(const HChar *name) {
  static const HChar *const SPACES[] = {"std::", "__gnu_cxx::", "core::", "alloc::", "hashbrown::"};
  for (UInt i = 0; i < COUNT_OF(SPACES); i++)
    if (starts_with(name + (*name == '<'), SPACES[i])) return True;
  return False;
}

static Bool matches_in_any_scope(const HChar *glob, const HChar *name) {
  for (; (name = VG_(strstr)(name, "::")); name += 2)
    if (VG_(string_match)(glob, name + 2)) return True;
  return False;
}

static const HChar *glob_at(const XArray *globs, Word index) {
  return *(const HChar **)VG_(indexXA)(globs, index);
}

static UInt glob_number(const XArray *globs, Word index) {
  return index + (globs == options.operations ? 0 : VG_(sizeXA)(options.operations));
}

/* `insert` does not mean the standard library's, or every container in the program would be an operation. */
const HChar *match_function(const XArray *globs, const HChar *symbol, Addr pc) {
  static Name full, bare, plain;
  if (VG_(sizeXA)(globs) == 0) return NULL;
  copy_name(full, symbol);
  cut_suffixes(full);
  copy_name(bare, full);
  cut_parameters(bare);
  copy_plain_name(plain, symbol);
  const HChar *spellings[] = {bare, after_return_type(bare), full, symbol, plain}, *first = NULL;
  for (Word i = 0; i < VG_(sizeXA)(globs); i++) {
    const HChar *glob = glob_at(globs, i), *name = NULL;
    for (UInt j = 0; !name && j < COUNT_OF(spellings); j++)
      if (VG_(string_match)(glob, spellings[j])) name = spellings[j];
    if (!name && matches_in_any_scope(glob, plain) && !is_standard(plain) && !is_system_code(pc)) name = plain;
    if (name) note_once(NOTE_MATCHED, glob_number(globs, i), "");
    if (!first) first = name;
  }
  return first;
}

static const HChar *without_scope(const HChar *name) {
  for (const HChar *scope; (scope = VG_(strstr)(name, "::"));) name = scope + 2;
  return name;
}

/* Debug information gives an inlined function no scope, so the glob loses its own. Returns the glob that matches. */
static const HChar *match_inlined(const XArray *globs, const HChar *name) {
  const HChar *found = NULL;
  for (Word i = 0; i < VG_(sizeXA)(globs); i++) {
    const HChar *glob = without_scope(glob_at(globs, i));
    /* Of `tree::*`, nothing would be left to go by. */
    if (!glob[VG_(strspn)(glob, "*?")] || !VG_(string_match)(glob, name)) continue;
    note_once(NOTE_INLINED, glob_number(globs, i), name);
    if (!found) found = glob_at(globs, i);
  }
  return found;
}

/* The calls of a function that was inlined only in some places are one operation, so it takes the name of its symbol. */
static const HChar *name_by_symbol(const HChar *name, const HChar *glob, Addr pc) {
  static Name symbol, plain;
  const DebugInfo *object = VG_(find_DebugInfo)(VG_(current_DiEpoch)(), pc);
  for (Int i = 0; object && i < VG_(DebugInfo_syms_howmany)(object); i++) {
    Addr start;
    const HChar *mangled, *demangled;
    VG_(DebugInfo_syms_getidx)(object, i, &start, NULL, &mangled, NULL, NULL, NULL, NULL);
    if (!VG_(strstr)(mangled, name) || !VG_(get_fnname_if_entry)(VG_(current_DiEpoch)(), start, &demangled)) continue;
    copy_name(symbol, demangled);
    copy_plain_name(plain, symbol);
    if (VG_(strcmp)(without_scope(plain), name) != 0) continue;
    const HChar *matched = match_function(options.operations, symbol, start);
    if (matched) return matched;
  }
  return VG_(strpbrk)(glob, "*?") ? name : glob;
}

static const HChar *operation_name(const HChar *name, const HChar *glob, Addr pc) {
  typedef struct {
    VgHashNode link;
    const HChar *name;
  } Known;
  static VgHashTable *names;
  if (!names) names = VG_(HT_construct)("pmscope");
  Known *known = VG_(HT_lookup)(names, hash_text(0, name));
  if (known) return known->name;
  known = NEW(Known);
  *known = (Known){{.key = hash_text(0, name)}, VG_(strdup)("pmscope", name_by_symbol(name, glob, pc))};
  VG_(HT_add_node)(names, known);
  return known->name;
}

Inlined find_inlined(const XArray *globs, Addr pc) {
  static Name frame, name, outermost;
  DiEpoch epoch = VG_(current_DiEpoch)();
  InlIPCursor *cursor = VG_(sizeXA)(globs) > 0 ? VG_(new_IIPC)(epoch, pc) : NULL;
  const HChar *glob = NULL;
  UWord instance = 0;
  while (cursor) {
    copy_name(frame, VG_(strchr)(VG_(describe_IP)(epoch, pc, cursor), ' ') + 1); /* 0x4011A7: name (file:line) */
    instance = hash_text(instance, frame);
    if (!VG_(next_IIPC)(cursor)) break; /* the last frame is the function that was called */
    if (VG_(strstr)(frame, " (/usr/") || VG_(strstr)(frame, " (/rustc/")) continue;
    cut_at(frame, " (");
    copy_without_arguments(name, frame);
    const HChar *matched = match_inlined(globs, name);
    if (!matched) continue;
    glob = matched;
    instance = 0;
    copy_name(outermost, name);
  }
  VG_(delete_IIPC)(cursor);
  if (!glob) return (Inlined){NULL, 0};
  return (Inlined){globs == options.operations ? operation_name(outermost, glob, pc) : glob, instance | 1};
}

/* The driver suggests these when a name matches nothing. */
void survey_function(const HChar *symbol, Addr pc) {
  static Name plain;
  if (VG_(sizeXA)(options.operations) + VG_(sizeXA)(options.pm_allocators) == 0 || is_c_library(pc)) return;
  copy_plain_name(plain, symbol);
  if (!is_standard(plain)) write_note(NOTE_FUNCTION, 0, 0, plain);
}
