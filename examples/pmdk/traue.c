/* The pair, list and glider of Traue, "Fine-grained Transactions for NVRAM", chapter 6, on libpmemobj.
 * A slot is a thread's pair or board, or a list that is filled once. */
#include "calls.h"
#include "object_pool.h"

enum { LIST_LENGTH = 10, WIDTH = 280, HEIGHT = 16, GLIDER_CELLS = 5 };

struct pair {
	int first, second;
};

struct list {
	PMEMoid head;
	uint64_t size;
};

struct element {
	PMEMoid next;
	uint64_t data;
};

/* The thesis has about 280 rows too; the rows that the glider is not in add reads alone. The edges wrap around. */
struct board {
	uint64_t generation;
	uint8_t cells[HEIGHT][WIDTH];
};

static PMEMoid *objects;

/* Gives each slot `count` zeroed objects. */
static void allocate(size_t count, size_t bytes)
{
	size_t total = count * current.slots;
	objects = create_pool(total * sizeof *objects, 2 * total * (bytes + 128), current.threads);
	for (size_t index = 0; index < total; index++)
		if (pmemobj_zalloc(pool, &objects[index], bytes, 0)) fail("pmemobj_zalloc: %s", pmemobj_errormsg());
}

static void open_pairs(void)
{
	allocate(1, sizeof(struct pair));
}

static void increment(size_t slot)
{
	struct pair *pair = pmemobj_direct(objects[slot]);
	TRANSACTION(TX_ADD_DIRECT(pair); pair->first++; pair->second++;);
}

/* A list's header is followed by its elements. */
static void open_lists(void)
{
	allocate(1 + LIST_LENGTH, sizeof(struct element));
}

static void insert_at_head(struct list *list, PMEMoid added)
{
	struct element *element = pmemobj_direct(added);
	TX_ADD_DIRECT(list);
	TX_ADD_DIRECT(element);
	element->next = list->head;
	list->head = added;
	list->size++;
}

static void insert_at_tail(struct list *list, PMEMoid added)
{
	struct element *last = pmemobj_direct(list->head), *element = pmemobj_direct(added);
	if (!last) return insert_at_head(list, added);
	while (!OID_IS_NULL(last->next)) last = pmemobj_direct(last->next);
	TX_ADD_DIRECT(list);
	TX_ADD_DIRECT(last);
	TX_ADD_DIRECT(element);
	element->next = OID_NULL;
	last->next = added;
	list->size++;
}

static void fill_list(size_t slot, void (*insert)(struct list *, PMEMoid))
{
	PMEMoid *own = &objects[slot * (1 + LIST_LENGTH)];
	for (volatile int index = 1; index <= LIST_LENGTH; index++) {
		TRANSACTION(insert(pmemobj_direct(own[0]), own[index]););
	}
}

static void fill_at_head(size_t slot)
{
	fill_list(slot, insert_at_head);
}

static void fill_at_tail(size_t slot)
{
	fill_list(slot, insert_at_tail);
}

static void close_lists(void)
{
	for (size_t slot = 0; slot < current.slots; slot++) {
		struct list *list = pmemobj_direct(objects[slot * (1 + LIST_LENGTH)]);
		uint64_t length = 0;
		for (struct element *at = pmemobj_direct(list->head); at; at = pmemobj_direct(at->next)) length++;
		if (length != LIST_LENGTH || list->size != length) fail("a list has %lu elements", length);
	}
	close_pool();
}

static void open_boards(void)
{
	allocate(1, sizeof(struct board));
	for (size_t slot = 0; slot < current.slots; slot++) {
		struct board *board = pmemobj_direct(objects[slot]);
		board->cells[1][2] = board->cells[2][3] = board->cells[3][1] = board->cells[3][2] = board->cells[3][3] = 1;
		pmemobj_persist(pool, board, sizeof *board);
	}
}

/* Lists the cells that spawn or die. */
static size_t find_changes(struct board *board, uint8_t **changes)
{
	size_t count = 0;
	for (int row = 0; row < HEIGHT; row++) {
		uint8_t *above = board->cells[(row + HEIGHT - 1) % HEIGHT], *here = board->cells[row];
		uint8_t *below = board->cells[(row + 1) % HEIGHT];
		int left = above[WIDTH - 1] + here[WIDTH - 1] + below[WIDTH - 1], middle = above[0] + here[0] + below[0];
		for (int column = 0; column < WIDTH; column++) {
			int next = column + 1 == WIDTH ? 0 : column + 1, right = above[next] + here[next] + below[next];
			int around = left + middle + right - here[column];
			if ((around == 3 || (around == 2 && here[column])) != here[column]) changes[count++] = &here[column];
			left = middle;
			middle = right;
		}
	}
	return count;
}

static void apply_changes(struct board *board, uint8_t **changes, size_t count)
{
	for (size_t index = 0; index < count; index++) {
		TX_ADD_DIRECT(changes[index]);
		*changes[index] ^= 1;
	}
	TX_ADD_FIELD_DIRECT(board, generation);
	board->generation++;
}

static void advance(size_t slot)
{
	struct board *board = pmemobj_direct(objects[slot]);
	uint8_t *changes[WIDTH * HEIGHT];
	size_t count = find_changes(board, changes);
	TRANSACTION(apply_changes(board, changes, count););
}

static void close_boards(void)
{
	for (size_t slot = 0; slot < current.slots; slot++) {
		struct board *board = pmemobj_direct(objects[slot]);
		int alive = 0;
		for (int cell = 0; cell < WIDTH * HEIGHT; cell++) alive += board->cells[cell / WIDTH][cell % WIDTH];
		if (alive != GLIDER_CELLS) fail("the glider has %d cells", alive);
	}
	close_pool();
}

const struct call CALLS[] = {
	{"pair", open_pairs, increment, close_pool, false},
	{"list-head", open_lists, fill_at_head, close_lists, true},
	{"list-tail", open_lists, fill_at_tail, close_lists, true},
	{"glider", open_boards, advance, close_boards, false},
	{0},
};
