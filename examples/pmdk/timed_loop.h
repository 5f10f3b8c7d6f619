/* The loop of the study's programs, which time every call as PMDK's pmembench does. docs/pmdk.md gives the reasons. */
#ifndef TIMED_LOOP_H
#define TIMED_LOOP_H

#include "calls.h"

#include <stdlib.h>
#include <time.h>

/* As large as pmembench's, of which the rest points to the benchmark's settings. */
struct timing {
	size_t index;
	struct timespec end;
	void *rest[2];
};

static struct timing *timings[MOST_THREADS];

static void no_set_up(void)
{
}

/* Reads the clock and nothing else. The study subtracts this time from every call's, as pmembench does. */
static const struct call CLOCK_ALONE = {"clock", no_set_up, NULL, no_set_up, false};

static void prepare_timings(unsigned thread)
{
	size_t steps = current.warm_ups + current.calls;
	free(timings[thread]);
	timings[thread] = zeroed(steps * sizeof(struct timing));
	for (size_t step = 0; step < steps; step++) timings[thread][step].index = step;
}

static void run_timed(void (*step)(size_t), const uint32_t *slots, struct timing *timing, size_t count)
{
	if (!step) {
		for (struct timespec time; count--;) clock_gettime(CLOCK_MONOTONIC, &time);
		return;
	}
	for (bool alone = current.threads == 1; count--; timing++) {
		step(slots[timing->index]);
		clock_gettime(CLOCK_MONOTONIC, &timing->end);
		if (!alone) take_turns();
	}
}

#endif
