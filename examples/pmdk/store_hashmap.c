/* A concurrent persistent hash map on libpmemobj. The hash picks a shard, which has a read-write lock and a table of
 * chains that doubles when it is full. Every change, a doubling included, is one transaction under that lock. */
#include "object_pool.h"
#include "store.h"

#include <string.h>

enum { SHARD_BITS = 10, FIRST_BUCKETS = 2 };

/* Links are offsets in the pool; 0 is none. */
struct entry {
	uint64_t next, hash;
	uint32_t key_size, value_size;
	char key_then_value[];
};

struct table {
	uint64_t buckets, bucket_count, entries;
};

struct shard {
	PMEMrwlock lock;
	struct table table;
	/* Flushing the table then leaves the lock's line in the cache. */
	char padding[64 - sizeof(struct table)];
};

static struct shard *shards;

static void *at(uint64_t offset)
{
	return (char *)pool + offset;
}

static void free_at(uint64_t offset)
{
	pmemobj_tx_free(pmemobj_oid(at(offset)));
}

static void set_link(uint64_t *link, uint64_t offset)
{
	TX_ADD_DIRECT(link);
	*link = offset;
}

static uint64_t hash_of(struct bytes key)
{
	uint64_t hash = key.size;
	for (size_t done = 0; done < key.size; done += 8) {
		uint64_t word = 0;
		if (key.size - done >= 8) memcpy(&word, (char *)key.data + done, 8);
		else memcpy(&word, (char *)key.data + done, key.size - done);
		hash = (hash ^ word) * 0x9e3779b97f4a7c15;
		hash = (hash ^ hash >> 32) * 0x9e3779b97f4a7c15;
	}
	return hash ^ hash >> 32;
}

static struct shard *lock_shard(uint64_t hash, int (*lock)(PMEMobjpool *, PMEMrwlock *))
{
	struct shard *shard = &shards[hash >> (64 - SHARD_BITS)];
	if (lock(pool, &shard->lock)) fail("cannot lock a shard");
	return shard;
}

static uint64_t *bucket_of(const struct table *table, uint64_t hash)
{
	return (uint64_t *)at(table->buckets) + (hash & (table->bucket_count - 1));
}

/* The link that leads to the key's entry, or NULL. */
static uint64_t *find(const struct table *table, uint64_t hash, struct bytes key)
{
	if (!table->entries) return NULL;
	for (uint64_t *link = bucket_of(table, hash); *link;) {
		struct entry *entry = at(*link);
		if (entry->hash == hash && entry->key_size == key.size && !memcmp(entry->key_then_value, key.data, key.size))
			return link;
		link = &entry->next;
	}
	return NULL;
}

/* The table is already in the transaction. */
static void grow(struct table *table)
{
	struct table old = *table;
	table->bucket_count = old.bucket_count ? 2 * old.bucket_count : FIRST_BUCKETS;
	table->buckets = pmemobj_tx_zalloc(table->bucket_count * sizeof(uint64_t), 0).off;
	for (uint64_t index = 0; index < old.bucket_count; index++) {
		for (uint64_t offset = *bucket_of(&old, index), next; offset; offset = next) {
			struct entry *entry = at(offset);
			uint64_t *bucket = bucket_of(table, entry->hash);
			next = entry->next;
			if (next != *bucket) set_link(&entry->next, *bucket);
			*bucket = offset;
		}
	}
	if (old.buckets) free_at(old.buckets);
}

static uint64_t new_entry(uint64_t next, uint64_t hash, struct bytes key, struct bytes value)
{
	uint64_t offset = pmemobj_tx_alloc(sizeof(struct entry) + key.size + value.size, 0).off;
	struct entry *entry = at(offset);
	*entry = (struct entry){next, hash, key.size, value.size};
	memcpy(entry->key_then_value, key.data, key.size);
	memcpy(entry->key_then_value + key.size, value.data, value.size);
	return offset;
}

static void insert(struct table *table, uint64_t hash, struct bytes key, struct bytes value)
{
	TX_ADD_DIRECT(table);
	if (table->entries++ == table->bucket_count) grow(table);
	uint64_t *bucket = bucket_of(table, hash);
	set_link(bucket, new_entry(*bucket, hash, key, value));
}

static void update(uint64_t *link, struct bytes key, struct bytes value)
{
	uint64_t offset = *link;
	struct entry *entry = at(offset);
	if (entry->value_size == value.size) {
		pmemobj_tx_add_range_direct(entry->key_then_value + key.size, value.size);
		memcpy(entry->key_then_value + key.size, value.data, value.size);
	} else {
		set_link(link, new_entry(entry->next, entry->hash, key, value));
		free_at(offset);
	}
}

static void erase(struct table *table, uint64_t *link)
{
	uint64_t offset = *link;
	set_link(link, ((struct entry *)at(offset))->next);
	TX_ADD_FIELD_DIRECT(table, entries);
	table->entries--;
	free_at(offset);
}

void store_create(size_t bytes, unsigned threads)
{
	uintptr_t root = (uintptr_t)create_pool((sizeof *shards << SHARD_BITS) + 64, bytes, threads);
	shards = (struct shard *)((root + 63) & ~(uintptr_t)63);
}

void store_close(void)
{
	close_pool();
}

void store_end_thread(void)
{
}

bool store_get(struct bytes key, struct bytes *value)
{
	uint64_t hash = hash_of(key);
	struct shard *shard = lock_shard(hash, pmemobj_rwlock_rdlock);
	uint64_t *link = find(&shard->table, hash, key);
	if (link) {
		struct entry *entry = at(*link);
		value->size = entry->value_size;
		memcpy(value->data, entry->key_then_value + key.size, value->size);
	}
	pmemobj_rwlock_unlock(pool, &shard->lock);
	return link;
}

enum presence store_put(struct bytes key, struct bytes value)
{
	uint64_t hash = hash_of(key);
	struct shard *shard = lock_shard(hash, pmemobj_rwlock_wrlock);
	uint64_t *volatile link = find(&shard->table, hash, key);
	TRANSACTION(link ? update(link, key, value) : insert(&shard->table, hash, key, value););
	pmemobj_rwlock_unlock(pool, &shard->lock);
	return link ? PRESENT : ABSENT;
}

bool store_remove(struct bytes key)
{
	uint64_t hash = hash_of(key);
	struct shard *shard = lock_shard(hash, pmemobj_rwlock_wrlock);
	uint64_t *volatile link = find(&shard->table, hash, key);
	if (link) {
		TRANSACTION(erase(&shard->table, link););
	}
	pmemobj_rwlock_unlock(pool, &shard->lock);
	return link;
}

bool store_scan(struct bytes key, size_t count, struct bytes *value)
{
	(void)key, (void)count, (void)value;
	fail("a hash map has no order to scan in");
}
