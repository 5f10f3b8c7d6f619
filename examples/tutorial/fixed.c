/* slow.c with its bugs and its waste removed. */
#include "table.h"

__attribute__((noinline)) void insert(struct table *table, uint64_t key)
{
	uint64_t *head = head_for(table, key);
	struct node *node = &table->nodes[key];

	struct node draft = { .key = key, .next = *head };
	memset(draft.text, letter_for(key), sizeof draft.text);

	*node = draft;
	pmem_persist(node, sizeof *node);
	*head = key;
	pmem_persist(head, sizeof *head);
}
