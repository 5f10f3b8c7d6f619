/* Snapshots as pmembench's own configuration takes them: every call is one transaction that adds the same 1,000
 * adjacent ranges of a huge object, in a shuffled order, and changes none. */
#include "calls.h"
#include "object_pool.h"

#include <stdlib.h>

#define RANGES 1000

static char *ranges[RANGES];

static void open_ranges(void)
{
	/* Beyond every allocation class, so that it is aligned as pmembench's object is. */
	size_t bytes = RANGES * current.size + 4 * MIB;
	unsigned short seed[3] = {0};
	PMEMoid object;
	if (current.threads > 1) fail("the ranges belong to one thread");
	create_pool(64, 3 * bytes, 1);
	if (pmemobj_alloc(pool, &object, bytes, 0, NULL, NULL)) fail("pmemobj_alloc: %s", pmemobj_errormsg());
	for (size_t index = 0; index < RANGES; index++) {
		size_t other = nrand48(seed) % (index + 1);
		ranges[index] = ranges[other];
		ranges[other] = (char *)pmemobj_direct(object) + index * current.size;
	}
}

static void add_all(void)
{
	for (size_t index = 0; index < RANGES; index++) pmemobj_tx_add_range_direct(ranges[index], current.size);
}

static void snapshot(size_t slot)
{
	(void)slot;
	TRANSACTION(add_all(););
}

const struct call CALLS[] = {
	{"pmemobj_tx_add_range", open_ranges, snapshot, close_pool, false},
	{0},
};
