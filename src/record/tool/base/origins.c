/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells whose code an address is in: by its library, or by its name where the library is linked statically. */
#include "base/origins.h"

static Bool matches_any(const HChar *const *globs, const HChar *text) {
  for (; *globs; globs++)
    if (VG_(string_match)(*globs, text)) return True;
  return False;
}

#define GLOBS(...) ((const HChar *const[]){__VA_ARGS__, NULL})

const HChar *object_name(Addr pc) {
  const HChar *name;
  return VG_(get_objname)(VG_(current_DiEpoch)(), pc, &name) ? name : "";
}

static Bool in_object(Addr pc, const HChar *const *globs) {
  return matches_any(globs, object_name(pc));
}

static Bool in_function(Addr pc, const HChar *const *globs) {
  const HChar *name;
  return VG_(get_fnname)(VG_(current_DiEpoch)(), pc, &name) && matches_any(globs, name);
}

Bool is_system_code(Addr pc) {
  return in_object(pc, GLOBS("/usr/lib*", "/lib*"));
}

Bool is_c_library(Addr pc) {
  return in_object(pc, GLOBS("*/libc.so*", "*/libc-2*", "*/ld-linux*", "*/ld-2*", "*/libpthread*")) ||
         in_function(pc, GLOBS("_IO_*", "_dl_*", "_nl_*", "__libc_setup_tls", "__minimal_*", "__tunables_*",
                               "*_eh_alloc.cc", "pthread_create", "allocate_stack"));
}

Bool is_allocator_library(Addr pc) {
  return in_object(pc, GLOBS("*/libjemalloc*", "*/libtbbmalloc*", "*/libtcmalloc*", "*/libmimalloc*")) ||
         in_function(pc, GLOBS("je_*", "_rjem_*", "rml::internal::*", "_mi_*"));
}

Bool is_pmdk(Addr pc) {
  return in_object(pc, GLOBS("*/libpmem.so*", "*/libpmem2.so*", "*/libpmemobj.so*", "*/libpmemlog.so*",
                             "*/libpmemblk.so*", "*/libpmempool.so*", "*/pmempool")) ||
         in_function(pc, GLOBS("util_init", "util_map*", "pmem_*", "pmem2_*", "pmemobj_*"));
}
