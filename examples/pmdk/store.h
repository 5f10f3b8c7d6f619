/* A key-value store whose changes are durable when they return. Any thread may call get, put, remove and scan. */
#ifndef STORE_H
#define STORE_H

#include "harness.h"

struct bytes {
	void *data;
	size_t size;
};

/* EITHER: it is not known. */
enum presence { ABSENT, PRESENT, EITHER };

/* Creates an empty store, with room for `bytes`. */
void store_create(size_t bytes, unsigned threads);
void store_close(void);
void store_end_thread(void);

/* Copies the value to value->data, which has room for any, and sets value->size. */
bool store_get(struct bytes key, struct bytes *value);
/* Both say whether the key was there. */
enum presence store_put(struct bytes key, struct bytes value);
bool store_remove(struct bytes key);
/* Copies up to `count` values, from `key` on in the order of keys, over one another. Says whether `key` was there. */
bool store_scan(struct bytes key, size_t count, struct bytes *value);

#endif
