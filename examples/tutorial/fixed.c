/* slow.c with its bugs and its waste removed. */
#include "list.h"

__attribute__((noinline)) void insert(struct list *list)
{
	uint64_t key = list->head + 1;
	struct node *node = &list->nodes[key];

	node->key = key;
	node->next = list->head;
	memset(node->text, letter_for(key), sizeof node->text);
	pmem_persist(node, sizeof *node);

	list->head = key;
	pmem_persist(&list->head, sizeof list->head);
}
