/* The loop of the study's programs, which time every call as PMDK's pmembench does. docs/pmdk.md gives the reasons. */
#ifndef TIMED_LOOP_H
#define TIMED_LOOP_H

#include "calls.h"

#include <stdlib.h>
#include <time.h>

/* Assumed: the vDSO's 65 instructions and 32 cycles of rdtscp, in steps of 4 cycles. */
#define CLOCK_STEPS 16
/* The recorder follows a chain through cells only if the last 255 loads have not read them. */
#define CLOCK_ROWS 32

/* As large as pmembench's, of which the rest points to the benchmark's settings. */
struct timing {
	size_t index;
	struct timespec end;
	void *rest[2];
};

static struct timing *timings[MOST_THREADS];
static size_t zeros[CLOCK_ROWS][CLOCK_STEPS + ROLES];

_Thread_local volatile uint8_t last_loaded;
_Thread_local const size_t *volatile clock_end = zeros[0];

/* Stands in for clock_gettime, which under Valgrind is a system call and leaves no trace. Natively, no load passes it
 * in either direction, while stores and flushes go on. A trace has no such barrier, so this is a chain of cache hits
 * from the call's last_loaded to the next call's after_clock. Calls that take a lock are kept apart by it anyway. */
static inline void read_clock(size_t count, volatile struct timespec *time)
{
	size_t zero = last_loaded;
	__asm__ volatile("shr $8, %0\n"
			 ".set offset, 0\n"
			 ".rept %c2\n"
			 "mov offset(%1, %0), %0\n"
			 ".set offset, offset + 8\n"
			 ".rept 7\n nop\n .endr\n"
			 ".endr"
			 : "+&r"(zero)
			 : "r"(zeros[count % CLOCK_ROWS]), "i"(CLOCK_STEPS)
			 : "cc", "memory");
	time->tv_sec = time->tv_nsec = zero;
	clock_end = &zeros[count % CLOCK_ROWS][CLOCK_STEPS + zero];
}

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
		for (struct timespec time; count--;) read_clock(count, &time);
		return;
	}
	for (bool alone = current.threads == 1; count--; timing++) {
		step(slots[timing->index]);
		read_clock(count, &timing->end);
		if (!alone) take_turns();
	}
}

#endif
