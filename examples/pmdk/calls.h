/* The driver of the call benchmarks. A program links calls.c with one file that defines CALLS. */
#ifndef CALLS_H
#define CALLS_H

#include "harness.h"

struct call_case {
	size_t size;
	bool random;
	unsigned threads;
	/* Both per thread. */
	size_t warm_ups, calls;
	/* What the calls choose from: chunks of a mapping, blocks or objects. Each thread has an equal share. */
	size_t slots;
};

/* The case that is being run. */
extern struct call_case current;

struct call {
	const char *name;
	void (*open)(void);
	void (*step)(size_t slot);
	void (*close)(void);
	/* Each slot is used once, so that random means shuffled. */
	bool uses_slots_up;
};

/* Ends with an entry that has no name. */
extern const struct call CALLS[];

/* The least that makes a chunk dirty. */
static inline void touch(void *chunk)
{
	++*(volatile uint8_t *)chunk;
}

/* A line-aligned buffer of current.size bytes to copy from. It stays in the cache. */
extern const char *source;

#endif
