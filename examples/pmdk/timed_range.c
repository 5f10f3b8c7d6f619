/* Snapshots as Jandow's configuration of pmembench takes them: every call is a transaction that adds the same range,
 * the start of a huge object, and does not change it. */
#include "calls.h"
#include "object_pool.h"

static char *range;

static void open_range(void)
{
	/* Beyond every allocation class, so that it is aligned as pmembench's object is. */
	size_t bytes = current.size + 4 * MIB;
	PMEMoid object;
	create_pool(64, 3 * bytes, current.threads);
	if (pmemobj_alloc(pool, &object, bytes, 0, NULL, NULL)) fail("pmemobj_alloc: %s", pmemobj_errormsg());
	range = pmemobj_direct(object);
}

static void snapshot(size_t slot)
{
	(void)slot;
	TRANSACTION(pmemobj_tx_add_range_direct(range, current.size););
}

const struct call CALLS[] = {
	{"pmemobj_tx_add_range", open_range, snapshot, close_pool, false},
	{0},
};
