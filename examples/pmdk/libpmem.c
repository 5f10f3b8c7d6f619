/* libpmem: making a dirty chunk durable, and copying or setting one. */
#include "calls.h"

#include <libpmem.h>
#include <string.h>
#include <sys/mman.h>

static char *base;
static size_t mapped;

#ifdef TIMED
/* pmembench copies from a buffer in DRAM that is as large as the mapping, and moves through both alike. */
static char *sources;
#define SOURCE(slot) (sources + (slot) * current.size)
#else
#define SOURCE(slot) source
#endif

static void map(void)
{
	int is_pmem;
	base = pmem_map_file(fresh_pool(), current.slots * current.size, PMEM_FILE_CREATE | PMEM_FILE_SPARSE, 0600, &mapped,
			     &is_pmem);
	if (!base) fail("pmem_map_file: %s", pmem_errormsg());
	if (!is_pmem) fail("the pool is not on persistent memory; set PMEM_IS_PMEM_FORCE=1");
#ifdef TIMED
	sources = mmap(NULL, mapped, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if (sources == MAP_FAILED) fail("cannot allocate %zu bytes", mapped);
#endif
}

static void unmap(void)
{
	pmem_unmap(base, mapped);
#ifdef TIMED
	munmap(sources, mapped);
#endif
}

static char *chunk(size_t slot)
{
	return base + slot * current.size;
}

static char *dirtied(size_t slot)
{
	char *address = chunk(slot);
	touch(address);
	return address;
}

static void flush(size_t slot)
{
	pmem_flush(dirtied(slot), current.size);
}

static void persist(size_t slot)
{
	pmem_persist(dirtied(slot), current.size);
}

static void deep_persist(size_t slot)
{
	if (pmem_deep_persist(dirtied(slot), current.size)) fail("pmem_deep_persist: %s", pmem_errormsg());
}

static void sync_pages(size_t slot)
{
	if (pmem_msync(dirtied(slot), current.size)) fail("pmem_msync: %s", pmem_errormsg());
}

/* The five ways to write a chunk with memcpy or memset, whose second argument is FROM. */
#define WRITERS(function, FROM)                                                        \
	static void function##_plain(size_t slot)                                      \
	{                                                                              \
		function(chunk(slot), FROM, current.size);                             \
	}                                                                              \
	static void function##_then_flush(size_t slot)                                 \
	{                                                                              \
		pmem_flush(function(chunk(slot), FROM, current.size), current.size);   \
	}                                                                              \
	static void function##_then_persist(size_t slot)                               \
	{                                                                              \
		pmem_persist(function(chunk(slot), FROM, current.size), current.size); \
	}                                                                              \
	static void function##_nodrain(size_t slot)                                    \
	{                                                                              \
		pmem_##function##_nodrain(chunk(slot), FROM, current.size);            \
	}                                                                              \
	static void function##_persist(size_t slot)                                    \
	{                                                                              \
		pmem_##function##_persist(chunk(slot), FROM, current.size);            \
	}

WRITERS(memcpy, SOURCE(slot))
WRITERS(memset, 0x5a)

const struct call CALLS[] = {
	{"pmem_flush", map, flush, unmap, false},
	{"pmem_persist", map, persist, unmap, false},
	{"pmem_deep_persist", map, deep_persist, unmap, false},
	{"pmem_msync", map, sync_pages, unmap, false},
	{"memcpy", map, memcpy_plain, unmap, false},
	{"memcpy+flush", map, memcpy_then_flush, unmap, false},
	{"memcpy+persist", map, memcpy_then_persist, unmap, false},
	{"pmem_memcpy_nodrain", map, memcpy_nodrain, unmap, false},
	{"pmem_memcpy_persist", map, memcpy_persist, unmap, false},
	{"memset", map, memset_plain, unmap, false},
	{"memset+flush", map, memset_then_flush, unmap, false},
	{"memset+persist", map, memset_then_persist, unmap, false},
	{"pmem_memset_nodrain", map, memset_nodrain, unmap, false},
	{"pmem_memset_persist", map, memset_persist, unmap, false},
	{0},
};
