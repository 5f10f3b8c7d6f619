/* Drives a store with requests that were generated beforehand, and checks its answers.
 * usage: PROGRAM FOLDER REQUEST_FILE STEP...
 *   create:KEY_BYTES:LARGEST_VALUE:STORE_BYTES:THREADS   starts again with an empty store
 *   run:THREADS:COUNT:NAME                               deals the file's next COUNT requests to the threads in turn */
#include "../pmscope.h"
#include "store.h"

#include <endian.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum type { READ, UPDATE, INSERT, REMOVE, SCAN, READ_MODIFY_WRITE, TYPES };
static const char *const TYPE_NAMES[TYPES] = {"read", "update", "insert", "remove", "scan", "read-modify-write"};

struct request {
	uint64_t key;
	/* Bytes to write, or entries to scan. */
	uint32_t size;
	/* EITHER is expected where the answer depends on another thread. */
	uint16_t type, expected;
};

static size_t key_bytes, largest_value;
static struct {
	struct request *requests;
	size_t count;
	unsigned threads;
	bool marked;
} phase;

/* A value starts with its key's number, and ends with that number plus its own length. */
static void stamp(struct bytes value, uint64_t key)
{
	((uint8_t *)value.data)[value.size - 1] = key + value.size;
	if (value.size > sizeof key) memcpy(value.data, &key, sizeof key);
}

static bool has_stamp(struct bytes value, uint64_t key)
{
	return ((uint8_t *)value.data)[value.size - 1] == (uint8_t)(key + value.size) &&
	       (value.size <= sizeof key || !memcmp(value.data, &key, sizeof key));
}

static enum presence serve(struct request request, struct bytes key, char *buffer)
{
	struct bytes value = {buffer, 0};
	if (request.type == REMOVE) return store_remove(key);
	if (request.type == SCAN) return store_scan(key, request.size, &value);
	if (request.type == READ || request.type == READ_MODIFY_WRITE) {
		bool present = store_get(key, &value);
		if (present && !has_stamp(value, request.key)) fail("key %lu has a wrong value", request.key);
		if (request.type == READ) return present;
	}
	value.size = request.size;
	stamp(value, request.key);
	return store_put(key, value);
}

static void run_share(unsigned thread)
{
	/* The number comes last and big-endian, so that the keys sort as their numbers do. */
	struct bytes key = {memset(zeroed(key_bytes), 'k', key_bytes), key_bytes};
	char *buffer = memset(zeroed(largest_value), 'v', largest_value);
	for (size_t index = thread; index < phase.count; index += phase.threads) {
		struct request request = phase.requests[index];
		uint64_t number = htobe64(request.key);
		memcpy((char *)key.data + key.size - sizeof number, &number, sizeof number);
		if (phase.marked) PMSCOPE_BEGIN(TYPE_NAMES[request.type]);
		enum presence present = serve(request, key, buffer);
		if (phase.marked) PMSCOPE_END();
		if (request.expected != EITHER && present != EITHER && present != request.expected)
			fail("%s of key %lu: it should be %s", TYPE_NAMES[request.type], request.key, present ? "absent" : "present");
		if (phase.threads > 1) take_turns();
	}
	store_end_thread();
	free(key.data);
	free(buffer);
}

static void run_phase(FILE *file, const char *name)
{
	phase.requests = zeroed(phase.count * sizeof *phase.requests);
	if (fread(phase.requests, sizeof *phase.requests, phase.count, file) != phase.count) fail("too few requests");
	for (struct request *request = phase.requests; request < phase.requests + phase.count; request++) {
		bool writes = request->type != READ && request->type != REMOVE && request->type != SCAN;
		if (request->type >= TYPES || (writes && (!request->size || request->size > largest_value))) fail("a bad request");
	}
	phase.marked = *name;
	run_threads(name, phase.threads, NULL, run_share);
	free(phase.requests);
}

int main(int argc, char **argv)
{
	if (argc < 5) fail("usage: %s FOLDER REQUEST_FILE STEP...", argv[0]);
	start_in(argv[1]);
	FILE *file = fopen(argv[2], "rb");
	if (!file) fail("cannot read %s: %m", argv[2]);
	bool created = false;
	for (int index = 3; index < argc; index++) {
		const char *step = argv[index];
		size_t bytes;
		unsigned threads;
		int name = 0;
		if (sscanf(step, "create:%zu:%zu:%zu:%u", &key_bytes, &largest_value, &bytes, &threads) == 4 && key_bytes >= 8) {
			if (created) store_close();
			report_cpus(threads + 1);
			store_create(bytes, threads);
			created = true;
		} else if (sscanf(step, "run:%u:%zu:%n", &phase.threads, &phase.count, &name) == 2 && name && created) {
			run_phase(file, step + name);
		} else {
			fail("not a step: %s", step);
		}
	}
	store_close();
	fresh_pool();
	return 0;
}
