/* Five operations that are correct but slow. -DFIXED makes the change that `pmscope advise` suggests for each.
 *
 *   cc -O1 -g waste.c -o waste -lpmem
 *   pmscope record --pm '*.pool' --op 'op_*' -o waste.arrow -- ./waste FOLDER
 */
#include <emmintrin.h>
#include <libpmem.h>

#include "x86.h"

#ifndef FIXED
#define FIXED 0
#endif

enum { CALLS = 300, SLOT_WORDS = 128, LINE_WORDS = 8 };

#define OPERATION(name) __attribute__((noinline)) void op_##name(word *slot, word *pool)

OPERATION(persist_twice)
{
	slot[0] = 1;
	pmem_persist((void *)slot, sizeof *slot);
	if (!FIXED) pmem_persist((void *)slot, sizeof *slot);
}

OPERATION(flush_stack)
{
	word scratch = 1;
	if (!FIXED) pmem_persist((void *)&scratch, sizeof scratch);
	slot[0] = scratch;
	pmem_persist((void *)slot, sizeof *slot);
}

OPERATION(clflush)
{
	for (int line = 0; line < 4; line++) slot[line * LINE_WORDS] = 1;
	for (int line = 0; line < 4; line++) {
		if (FIXED) CLWB(slot + line * LINE_WORDS);
		else CLFLUSH(slot + line * LINE_WORDS);
	}
	if (FIXED) SFENCE();
}

OPERATION(fill)
{
	__m128i *target = (__m128i *)slot, ones = _mm_set1_epi8(1);
	for (int i = 0; i < SLOT_WORDS / 2; i++) {
		if (FIXED) _mm_stream_si128(target + i, ones);
		else _mm_store_si128(target + i, ones);
	}
	for (int i = 0; !FIXED && i < SLOT_WORDS; i += LINE_WORDS) CLWB(slot + i);
	SFENCE();
}

/* The settings never change, but share their line with a word that is flushed all the time. */
OPERATION(shared_line)
{
	word *settings = pool + (FIXED ? LINE_WORDS : 1);
	word *last_slot = pool;
	word *target = slot + 2 * LINE_WORDS + *settings;
	*target = 1;
	CLWB(target);
	SFENCE();
	*last_slot = slot - pool;
	CLWB(last_slot);
	SFENCE();
}

#define ENTRY(name) { #name, op_##name }
static const struct { const char *name; void (*run)(word *, word *); } operations[] = {
	ENTRY(persist_twice), ENTRY(flush_stack), ENTRY(clflush), ENTRY(fill), ENTRY(shared_line),
};

int main(int argc, char **argv)
{
	if (argc != 2) return fputs("usage: waste FOLDER\n", stderr), 2;
	/* So that binding the library's functions is no part of a call. */
	pmem_persist(argv[1], 0);
	for (size_t i = 0; i < sizeof operations / sizeof *operations; i++) {
		word *pool = map_new_pool(argv[1], operations[i].name, CALLS * SLOT_WORDS * sizeof *pool);
		for (int call = 0; call < CALLS; call++) operations[i].run(pool + call * SLOT_WORDS, pool);
	}
	return 0;
}
