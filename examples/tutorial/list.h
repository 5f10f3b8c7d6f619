/* What slow.c and fixed.c share: the layout, recovery and main. Link with -lpmem. */
#include <libpmem.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CAPACITY = 8000 };

/* Two cache lines. A link is an index into nodes, and 0 ends the list. */
struct node {
	uint64_t key;
	uint64_t next;
	char text[112];
};

struct list {
	uint64_t head;
	_Alignas(256) struct node nodes[CAPACITY + 1];
};

void insert(struct list *list);

static char letter_for(uint64_t key)
{
	return 'a' + key % 26;
}

static int recover(const struct list *list, uint64_t least)
{
	uint64_t length = 0;
	for (uint64_t key = list->head; key != 0; key = list->nodes[key].next) {
		if (key > CAPACITY || ++length > CAPACITY) return puts("a link is damaged"), 1;
		const struct node *node = &list->nodes[key];
		if (node->key != key) return printf("node %lu is linked but empty\n", key), 1;
		for (size_t i = 0; i < sizeof node->text; i++)
			if (node->text[i] != letter_for(key)) return printf("node %lu has lost text\n", key), 1;
	}
	if (length < least) return printf("only %lu of %lu nodes are left\n", length, least), 1;
	return 0;
}

static int fill(struct list *list, uint64_t count)
{
	if (count > CAPACITY - list->head) return fputs("the pool has no room for so many\n", stderr), 2;
	while (count--) insert(list);
	return 0;
}

int main(int argc, char **argv)
{
	int fills = argc == 4 && strcmp(argv[1], "fill") == 0;
	if (!fills && !(argc == 4 && strcmp(argv[1], "recover") == 0))
		return fprintf(stderr, "usage: %s fill POOL COUNT | recover POOL LEAST\n", argv[0]), 2;
	size_t size;
	struct list *list = pmem_map_file(argv[2], fills ? sizeof *list : 0, fills ? PMEM_FILE_CREATE : 0, 0600, &size, NULL);
	if (!list) return perror(argv[2]), 2;
	if (size < sizeof *list) return fprintf(stderr, "%s is too short\n", argv[2]), 2;
	uint64_t count = strtoull(argv[3], NULL, 10);
	int status = fills ? fill(list, count) : recover(list, count);
	pmem_unmap(list, size);
	return status;
}
