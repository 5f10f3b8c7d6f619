/* libpmemblk: atomic writes and reads of blocks. Each call has a block of its own. */
#include "calls.h"

#include <libpmemblk.h>
#include <stdlib.h>

static PMEMblkpool *blocks;
static char *buffers;

static size_t padded_size(void)
{
	return (current.size + 511) & ~(size_t)511;
}

static void write_block(size_t slot)
{
	if (pmemblk_write(blocks, source, slot)) fail("pmemblk_write: %s", pmemblk_errormsg());
}

static void open_empty(void)
{
	/* The library keeps 256 spare blocks, and a map entry for each block. */
	size_t bytes = PMEMBLK_MIN_POOL + (current.slots + 256) * (padded_size() + 8);
	blocks = pmemblk_create(fresh_pool(), current.size, bytes, 0600);
	if (!blocks) fail("pmemblk_create: %s", pmemblk_errormsg());
	buffers = zeroed(current.threads * padded_size());
	/* The first write lays out the pool. */
	write_block(0);
}

/* A block that was never written is read without touching the media. */
static void open_filled(void)
{
	open_empty();
	for (size_t slot = 1; slot < current.slots; slot++) write_block(slot);
}

static void read_block(size_t slot)
{
	char *buffer = buffers + slot / (current.slots / current.threads) * padded_size();
	if (pmemblk_read(blocks, buffer, slot)) fail("pmemblk_read: %s", pmemblk_errormsg());
	if (*buffer != *source) fail("block %zu does not hold what was written", slot);
}

static void close_blocks(void)
{
	pmemblk_close(blocks);
	free(buffers);
}

const struct call CALLS[] = {
	{"pmemblk_write", open_empty, write_block, close_blocks, true},
	{"pmemblk_read", open_filled, read_block, close_blocks, true},
	{0},
};
