/* What every benchmark here shares: failing, pool files, and running threads as one measured case. */
#ifndef HARNESS_H
#define HARNESS_H

#include <linux/futex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MOST_THREADS 64
#define MIB ((size_t)1 << 20)

_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
void *zeroed(size_t bytes);

/* Comes first. From then on, only cases are recorded. */
void start_in(const char *folder);
/* Removes the last pool, FOLDER/pool, and returns that path for the next. */
const char *fresh_pool(void);

/* PMDK makes an arena or lane for each CPU. This many are reported to it, so that the recording host does not matter. */
void report_cpus(unsigned count);

/* Valgrind runs one thread at a time, and a replay keeps the order in which threads took each lock. Taking turns gives
 * the order of threads that run side by side. Any call that might block ends a turn; sched_yield would also give the
 * CPU away to other processes, and most other calls would be timed. This one wakes and moves no waiter. */
static inline void take_turns(void)
{
	static int unused[2];
	syscall(SYS_futex, &unused[0], FUTEX_REQUEUE_PRIVATE, 0, 0L, &unused[1], 0);
}

typedef void thread_part(unsigned thread);

/* Runs warm_up and then, from a common start, measured on each thread. The whole is the operation "case", and each
 * thread's measured part is the operation `name`. With an empty name, it is set-up and is not recorded. */
void run_threads(const char *name, unsigned threads, thread_part *warm_up, thread_part *measured);

#endif
