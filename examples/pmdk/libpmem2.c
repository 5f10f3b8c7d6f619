/* libpmem2: the persist function of a mapping at each granularity. */
#include "calls.h"

#include <fcntl.h>
#include <libpmem2.h>
#include <stdlib.h>
#include <unistd.h>

static struct pmem2_map *mapping;
static char *base;
static pmem2_persist_fn persist;

static void map(const char *forced, enum pmem2_granularity granularity)
{
	struct pmem2_config *config;
	struct pmem2_source *file;
	size_t bytes = (current.slots * current.size + MIB - 1) / MIB * MIB;
	const char *path = fresh_pool();
	int descriptor = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
	if (descriptor < 0 || ftruncate(descriptor, bytes)) fail("cannot create %s: %m", path);
	/* Read again for each mapping. */
	setenv("PMEM2_FORCE_GRANULARITY", forced, 1);
	if (pmem2_config_new(&config) || pmem2_config_set_required_store_granularity(config, granularity) ||
	    pmem2_source_from_fd(&file, descriptor) || pmem2_map_new(&mapping, config, file))
		fail("pmem2_map_new: %s", pmem2_errormsg());
	if (pmem2_map_get_store_granularity(mapping) != granularity) fail("libpmem2 did not map at granularity %s", forced);
	base = pmem2_map_get_address(mapping);
	persist = pmem2_get_persist_fn(mapping);
	pmem2_source_delete(&file);
	pmem2_config_delete(&config);
	close(descriptor);
}

static void map_bytes(void)
{
	map("BYTE", PMEM2_GRANULARITY_BYTE);
}

static void map_lines(void)
{
	map("CACHE_LINE", PMEM2_GRANULARITY_CACHE_LINE);
}

static void map_pages(void)
{
	map("PAGE", PMEM2_GRANULARITY_PAGE);
}

static void unmap(void)
{
	pmem2_map_delete(&mapping);
}

static void touch_and_persist(size_t slot)
{
	char *chunk = base + slot * current.size;
	touch(chunk);
	persist(chunk, current.size);
}

const struct call CALLS[] = {
	{"pmem2_persist_byte", map_bytes, touch_and_persist, unmap, false},
	{"pmem2_persist_line", map_lines, touch_and_persist, unmap, false},
	{"pmem2_persist_page", map_pages, touch_and_persist, unmap, false},
	{0},
};
