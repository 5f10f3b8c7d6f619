/* What slow.c and fixed.c share: the layout, recovery and main. Link with -lpmem.
 *
 *   PROGRAM fill NEW_POOL COUNT    inserts the keys 1 to COUNT
 *   PROGRAM recover POOL LEAST     fails unless the lists are sound and have at least LEAST nodes
 */
#include <libpmem.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BUCKETS = 509, CAPACITY = 8000 };

/* Two cache lines. A link is a key, which is also an index into nodes; 0 ends a list. */
struct node {
	uint64_t key;
	uint64_t next;
	char text[112];
};

struct table {
	uint64_t heads[BUCKETS];
	_Alignas(256) struct node nodes[CAPACITY + 1];
};

void insert(struct table *table, uint64_t key);

static uint64_t *head_for(struct table *table, uint64_t key)
{
	return &table->heads[key * 97 % BUCKETS];
}

static char letter_for(uint64_t key)
{
	return 'a' + key % 26;
}

static int recover(const struct table *table, uint64_t least)
{
	uint64_t found = 0;
	for (int bucket = 0; bucket < BUCKETS; bucket++) {
		for (uint64_t key = table->heads[bucket]; key != 0; key = table->nodes[key].next) {
			if (key > CAPACITY || ++found > CAPACITY) return puts("a link is damaged"), 1;
			const struct node *node = &table->nodes[key];
			int whole = node->key == key;
			for (size_t i = 0; i < sizeof node->text; i++) whole &= node->text[i] == letter_for(key);
			if (!whole) return printf("node %lu is linked but not whole\n", key), 1;
		}
	}
	if (found < least) return printf("only %lu of %lu nodes are left\n", found, least), 1;
	return 0;
}

int main(int argc, char **argv)
{
	int fills = argc == 4 && strcmp(argv[1], "fill") == 0;
	if (!fills && !(argc == 4 && strcmp(argv[1], "recover") == 0))
		return fprintf(stderr, "usage: %s fill NEW_POOL COUNT | recover POOL LEAST\n", argv[0]), 2;
	uint64_t count = strtoull(argv[3], NULL, 10);
	if (count > CAPACITY) return fprintf(stderr, "a pool holds at most %d nodes\n", CAPACITY), 2;

	size_t size;
	struct table *table = fills
		? pmem_map_file(argv[2], sizeof *table, PMEM_FILE_CREATE | PMEM_FILE_EXCL, 0600, &size, NULL)
		: pmem_map_file(argv[2], 0, 0, 0, &size, NULL);
	if (!table) return perror(argv[2]), 2;
	if (size < sizeof *table) return fprintf(stderr, "%s is too short\n", argv[2]), 2;
	for (uint64_t key = 1; fills && key <= count; key++) insert(table, key);
	int status = fills ? 0 : recover(table, count);
	pmem_unmap(table, size);
	return status;
}
