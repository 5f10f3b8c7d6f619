/* libpmemlog: appending to one log, which all threads share. */
#include "calls.h"

#include <libpmemlog.h>

static PMEMlogpool *log_pool;

static size_t total_bytes(void)
{
	return current.threads * (current.warm_ups + current.calls) * current.size;
}

static void create_log(void)
{
	log_pool = pmemlog_create(fresh_pool(), PMEMLOG_MIN_POOL + total_bytes(), 0600);
	if (!log_pool) fail("pmemlog_create: %s", pmemlog_errormsg());
}

static void append(size_t slot)
{
	(void)slot;
	if (pmemlog_append(log_pool, source, current.size)) fail("pmemlog_append: %s", pmemlog_errormsg());
}

static void close_log(void)
{
	if ((size_t)pmemlog_tell(log_pool) != total_bytes()) fail("the log does not hold what was appended");
	pmemlog_close(log_pool);
}

const struct call CALLS[] = {
	{"pmemlog_append", create_log, append, close_log, false},
	{0},
};
