/* The store on pmemkv's cmap engine, the concurrent hash map that Jandow measured, through its C interface. */
#include "store.h"

#include <libpmemkv.h>
#include <string.h>

static pmemkv_db *database;

/* Says whether the key was there; any other failure is fatal. */
static bool check(int status)
{
	if (status != PMEMKV_STATUS_OK && status != PMEMKV_STATUS_NOT_FOUND) fail("pmemkv: %s", pmemkv_errormsg());
	return status == PMEMKV_STATUS_OK;
}

void store_create(size_t bytes, unsigned threads)
{
	pmemkv_config *config = pmemkv_config_new();
	if (!config) fail("pmemkv: %s", pmemkv_errormsg());
	/* By name, since only later releases have a function for each. */
	check(pmemkv_config_put_string(config, "path", fresh_pool()));
	check(pmemkv_config_put_uint64(config, "size", bytes + (9 + 4 * threads) * MIB));
	check(pmemkv_config_put_uint64(config, "force_create", 1));
	check(pmemkv_open("cmap", config, &database));
}

void store_close(void)
{
	pmemkv_close(database);
}

void store_end_thread(void)
{
}

static void copy_out(const char *data, size_t size, void *argument)
{
	struct bytes *value = argument;
	value->size = size;
	memcpy(value->data, data, size);
}

bool store_get(struct bytes key, struct bytes *value)
{
	return check(pmemkv_get(database, key.data, key.size, copy_out, value));
}

/* pmemkv does not say whether it replaced a value, and asking first would be timed as a part of the request. */
enum presence store_put(struct bytes key, struct bytes value)
{
	check(pmemkv_put(database, key.data, key.size, value.data, value.size));
	return EITHER;
}

bool store_remove(struct bytes key)
{
	return check(pmemkv_remove(database, key.data, key.size));
}

bool store_scan(struct bytes key, size_t count, struct bytes *value)
{
	(void)key, (void)count, (void)value;
	fail("pmemkv's cmap has no order to scan in");
}
