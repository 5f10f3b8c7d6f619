/* libpmemobj: snapshots, and atomic and transactional allocation. Each call has an object of its own. */
#include "calls.h"
#include "object_pool.h"

#include <stdlib.h>

static PMEMoid *objects;

static void open_empty(void)
{
	/* Twice the size covers rounding up to a class, or to chunks of 256 KiB. */
	create_pool(64, 2 * current.slots * (current.size + 128) + 4 * current.threads * current.size, current.threads);
	objects = zeroed(current.slots * sizeof *objects);
}

static void atomic_alloc(size_t slot)
{
	if (pmemobj_alloc(pool, &objects[slot], current.size, 0, NULL, NULL)) fail("pmemobj_alloc: %s", pmemobj_errormsg());
}

static void allocate_share(unsigned thread)
{
	size_t share = current.slots / current.threads;
	for (size_t slot = thread * share; slot < (thread + 1) * share; slot++) atomic_alloc(slot);
}

/* Each thread's objects come from an arena of their own, as if that thread had allocated them. */
static void open_filled(void)
{
	open_empty();
	run_threads("", current.threads, NULL, allocate_share);
}

static void close_objects(void)
{
	close_pool();
	free(objects);
}

static void atomic_free(size_t slot)
{
	pmemobj_free(&objects[slot]);
}

static void tx_alloc(size_t slot)
{
#ifdef TIMED
	/* pmembench does not have the commit flush the new object. */
	TRANSACTION(objects[slot] = pmemobj_tx_xalloc(current.size, 0, POBJ_XALLOC_NO_FLUSH););
#else
	TRANSACTION(objects[slot] = pmemobj_tx_alloc(current.size, 0););
#endif
}

static void tx_free(size_t slot)
{
	TRANSACTION(pmemobj_tx_free(objects[slot]););
}

static void tx_add_range(size_t slot)
{
	TRANSACTION(pmemobj_tx_add_range(objects[slot], 0, current.size); touch(pmemobj_direct(objects[slot])););
}

const struct call CALLS[] = {
	{"pmemobj_tx_add_range", open_filled, tx_add_range, close_objects, true},
	{"pmemobj_alloc", open_empty, atomic_alloc, close_objects, true},
	{"pmemobj_free", open_filled, atomic_free, close_objects, true},
	{"pmemobj_tx_alloc", open_empty, tx_alloc, close_objects, true},
	{"pmemobj_tx_free", open_filled, tx_free, close_objects, true},
	{0},
};
