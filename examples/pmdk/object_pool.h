/* The one libpmemobj pool of a program. */
#ifndef OBJECT_POOL_H
#define OBJECT_POOL_H

#include "harness.h"

#include <libpmemobj.h>

static PMEMobjpool *pool;

/* Returns its zeroed root. Besides the data, each thread's arena needs room for runs of its own. */
static inline void *create_pool(size_t root_bytes, size_t data_bytes, unsigned threads)
{
	pool = pmemobj_create(fresh_pool(), "pmscope", PMEMOBJ_MIN_POOL + root_bytes + data_bytes + threads * 4 * MIB, 0600);
	if (!pool) fail("pmemobj_create: %s", pmemobj_errormsg());
	void *root = pmemobj_direct(pmemobj_root(pool, root_bytes));
	if (!root) fail("pmemobj_root: %s", pmemobj_errormsg());
	return root;
}

static inline void close_pool(void)
{
	pmemobj_close(pool);
}

/* Runs the statements as one transaction, which must commit. */
#define TRANSACTION(...)                                                 \
	TX_BEGIN(pool) {                                                 \
		__VA_ARGS__                                              \
	} TX_ONABORT {                                                   \
		fail("a transaction aborted: %s", pmemobj_errormsg());   \
	} TX_END

#endif
