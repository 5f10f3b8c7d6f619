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

#ifdef TIMED
/* A call leaves here a byte of its last load that may miss, for the clock to wait for. See timed_loop.h. */
extern _Thread_local volatile uint8_t last_loaded;
/* Points to a zero for each role, and is known only once the clock has been read. */
extern _Thread_local const size_t *volatile clock_end;
#endif

enum role { DESTINATION, ORIGIN, ROLES };

/* The same address, which in a timed program waits for the clock. A trace keeps only an address's latest load. */
static inline char *after_clock(char *address, enum role role)
{
#ifdef TIMED
	__asm__ volatile("add %1, %0" : "+r"(address) : "m"(clock_end[role]) : "cc");
#endif
	(void)role;
	return address;
}

/* The least that makes a chunk dirty. */
static inline void touch(void *chunk)
{
#ifdef TIMED
	last_loaded = ++*(volatile uint8_t *)chunk;
#else
	++*(volatile uint8_t *)chunk;
#endif
}

/* A line-aligned buffer of current.size bytes to copy from. It stays in the cache. */
extern const char *source;

#endif
