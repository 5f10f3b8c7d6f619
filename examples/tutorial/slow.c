/* A persistent linked list on libpmem. It is slow and it has two bugs; docs/tutorial.md finds them.
 *
 *   slow fill POOL COUNT        inserts COUNT nodes
 *   slow recover POOL LEAST     fails unless the list is sound and has at least LEAST nodes
 */
#include "list.h"

__attribute__((noinline)) void insert(struct list *list)
{
	uint64_t key = list->head + 1;
	struct node *node = &list->nodes[key];

	node->key = key;
	node->next = list->head;
	memset(node->text, letter_for(key), sizeof node->text);

	list->head = key;
	pmem_persist(&list->head, sizeof list->head);
	pmem_persist(node, sizeof node);

	pmem_persist(&list->head, sizeof list->head); /* just in case */
	pmem_drain();
}
