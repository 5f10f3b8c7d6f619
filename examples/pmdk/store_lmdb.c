/* The store on LMDB with a writable map: each change is a transaction, which LMDB commits with msync. */
#include "store.h"

#include <lmdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static MDB_env *environment;
static MDB_dbi database;
static char *lock_path;
/* Kept between reads, as LMDB's manual advises. */
static _Thread_local MDB_txn *reader;

/* Says whether the key was there; any other failure is fatal. */
static bool check(int status)
{
	if (status && status != MDB_NOTFOUND) fail("LMDB: %s", mdb_strerror(status));
	return !status;
}

static MDB_txn *begin_writing(void)
{
	MDB_txn *transaction;
	check(mdb_txn_begin(environment, NULL, 0, &transaction));
	return transaction;
}

static void begin_reading(void)
{
	check(reader ? mdb_txn_renew(reader) : mdb_txn_begin(environment, NULL, MDB_RDONLY, &reader));
}

static void copy_out(MDB_val found, struct bytes *value)
{
	value->size = found.mv_size;
	memcpy(value->data, found.mv_data, found.mv_size);
}

void store_create(size_t bytes, unsigned threads)
{
	const char *path = fresh_pool();
	sprintf(lock_path = zeroed(strlen(path) + sizeof "-lock"), "%s-lock", path);
	check(mdb_env_create(&environment));
	check(mdb_env_set_mapsize(environment, (bytes / MIB + 8 + 4 * threads) * MIB));
	check(mdb_env_open(environment, path, MDB_NOSUBDIR | MDB_WRITEMAP, 0600));
	MDB_txn *transaction = begin_writing();
	check(mdb_dbi_open(transaction, NULL, 0, &database));
	check(mdb_txn_commit(transaction));
}

void store_close(void)
{
	mdb_env_close(environment);
	unlink(lock_path);
	free(lock_path);
}

void store_end_thread(void)
{
	if (reader) mdb_txn_abort(reader);
}

bool store_get(struct bytes key, struct bytes *value)
{
	MDB_val found;
	begin_reading();
	bool present = check(mdb_get(reader, database, &(MDB_val){key.size, key.data}, &found));
	if (present) copy_out(found, value);
	mdb_txn_reset(reader);
	return present;
}

static size_t entries(MDB_txn *transaction)
{
	MDB_stat statistics;
	check(mdb_stat(transaction, database, &statistics));
	return statistics.ms_entries;
}

enum presence store_put(struct bytes key, struct bytes value)
{
	MDB_txn *transaction = begin_writing();
	size_t before = entries(transaction);
	check(mdb_put(transaction, database, &(MDB_val){key.size, key.data}, &(MDB_val){value.size, value.data}, 0));
	bool present = entries(transaction) == before;
	check(mdb_txn_commit(transaction));
	return present;
}

bool store_remove(struct bytes key)
{
	MDB_txn *transaction = begin_writing();
	bool present = check(mdb_del(transaction, database, &(MDB_val){key.size, key.data}, NULL));
	check(mdb_txn_commit(transaction));
	return present;
}

bool store_scan(struct bytes key, size_t count, struct bytes *value)
{
	MDB_cursor *cursor;
	MDB_val reached = {key.size, key.data}, found;
	begin_reading();
	check(mdb_cursor_open(reader, database, &cursor));
	bool more = check(mdb_cursor_get(cursor, &reached, &found, MDB_SET_RANGE));
	bool present = more && reached.mv_size == key.size && !memcmp(reached.mv_data, key.data, key.size);
	while (more) {
		copy_out(found, value);
		more = --count && check(mdb_cursor_get(cursor, &reached, &found, MDB_NEXT));
	}
	mdb_cursor_close(cursor);
	mdb_txn_reset(reader);
	return present;
}
