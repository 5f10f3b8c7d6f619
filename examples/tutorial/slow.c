/* Inserts into a persistent hash table of linked lists. It is slow and has two bugs; docs/tutorial.md finds them. */
#include "table.h"

__attribute__((noinline)) void insert(struct table *table, uint64_t key)
{
	uint64_t *head = head_for(table, key);
	struct node *node = &table->nodes[key];

	struct node draft = { .key = key, .next = *head };
	memset(draft.text, letter_for(key), sizeof draft.text);
	pmem_persist(&draft, sizeof draft);

	*node = draft;
	*head = key;
	pmem_persist(head, sizeof *head);
	pmem_persist(node, sizeof node);

	pmem_persist(head, sizeof *head); /* just in case */
	pmem_drain();
}
