#define _GNU_SOURCE
#include "harness.h"
#include "../pmscope.h"

#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char pool_path[PATH_MAX];
static unsigned cpus = 1;

static struct {
	const char *name;
	thread_part *warm_up, *measured;
	pthread_barrier_t start;
} running;

void fail(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	_exit(1);
}

void *zeroed(size_t bytes)
{
	void *memory = calloc(1, bytes + 1);
	if (!memory) fail("cannot allocate %zu bytes", bytes);
	return memory;
}

void start_in(const char *folder)
{
	PMSCOPE_PAUSE();
	if (snprintf(pool_path, sizeof pool_path, "%s/pool", folder) >= (int)sizeof pool_path) fail("%s is too long", folder);
	if (access(pool_path, F_OK) == 0) fail("%s exists, and would be overwritten", pool_path);
}

const char *fresh_pool(void)
{
	unlink(pool_path);
	return pool_path;
}

void report_cpus(unsigned count)
{
	cpus = count;
}

/* Takes the place of the C library's for PMDK too. */
long sysconf(int name)
{
	extern long __sysconf(int);
	return name == _SC_NPROCESSORS_ONLN ? (long)cpus : __sysconf(name);
}

static void *run_thread(void *argument)
{
	unsigned thread = (uintptr_t)argument;
	if (running.warm_up) running.warm_up(thread);
	pthread_barrier_wait(&running.start);
	if (*running.name) PMSCOPE_BEGIN(running.name);
	running.measured(thread);
	if (*running.name) PMSCOPE_END();
	return NULL;
}

/* Even one thread is a new thread: in a process that has never had two, glibc's locks skip their atomic instructions. */
void run_threads(const char *name, unsigned threads, thread_part *warm_up, thread_part *measured)
{
	pthread_t handles[MOST_THREADS];
	if (threads < 1 || threads > MOST_THREADS) fail("threads must be from 1 to %d", MOST_THREADS);
	running.name = name;
	running.warm_up = warm_up;
	running.measured = measured;
	pthread_barrier_init(&running.start, NULL, threads);
	if (*name) {
		PMSCOPE_RESUME();
		PMSCOPE_BEGIN("case");
	}
	for (uintptr_t thread = 0; thread < threads; thread++)
		if (pthread_create(&handles[thread], NULL, run_thread, (void *)thread)) fail("cannot start a thread");
	for (unsigned thread = 0; thread < threads; thread++) pthread_join(handles[thread], NULL);
	if (*name) {
		PMSCOPE_END();
		PMSCOPE_PAUSE();
	}
	pthread_barrier_destroy(&running.start);
}
