/* usage: PROGRAM FOLDER CALL:SIZE:sequential|random:THREADS:WARM_UPS:CALLS:SLOTS:SEED:NAME... */
#include "calls.h"
#ifdef TIMED
#include "timed_loop.h"
#endif

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct call_case current;
const char *source;

static const struct call *call;
/* Chosen beforehand, so that random numbers cost the calls nothing. */
static uint32_t *slots[MOST_THREADS];

static void choose_slots(unsigned thread, unsigned short seed[3])
{
	size_t steps = current.warm_ups + current.calls, share = current.slots / current.threads;
	if (call->uses_slots_up && share < steps) fail("%s needs a slot for each call", call->name);
	uint32_t *chosen = slots[thread] = zeroed(steps * sizeof *chosen);
	for (size_t step = 0; step < steps; step++) {
		chosen[step] = thread * share + step % share;
		if (!current.random) continue;
		if (call->uses_slots_up) {
			size_t other = nrand48(seed) % (step + 1);
			uint32_t moved = chosen[other];
			chosen[other] = chosen[step];
			chosen[step] = moved;
		} else {
			chosen[step] = nrand48(seed) % current.slots;
		}
	}
}

static void run_steps(unsigned thread, size_t first, size_t count)
{
	void (*step)(size_t) = call->step;
#ifdef TIMED
	run_timed(step, slots[thread], timings[thread] + first, count);
#else
	const uint32_t *slot = slots[thread] + first, *end = slot + count;
	if (current.threads == 1) {
		while (slot < end) step(*slot++);
		return;
	}
	for (; slot < end; take_turns()) step(*slot++);
#endif
}

static void warm_up(unsigned thread)
{
	run_steps(thread, 0, current.warm_ups);
}

static void measure(unsigned thread)
{
	run_steps(thread, current.warm_ups, current.calls);
}

static void run_case(const char *text)
{
	char name[64], order[16];
	unsigned seed;
	int label = 0;
	sscanf(text, "%63[^:]:%zu:%15[^:]:%u:%zu:%zu:%zu:%u:%n", name, &current.size, order, &current.threads,
	       &current.warm_ups, &current.calls, &current.slots, &seed, &label);
	if (!label || !current.size || !current.threads || current.threads > MOST_THREADS || current.slots < current.threads ||
	    current.slots > INT32_MAX || (strcmp(order, "random") && strcmp(order, "sequential")))
		fail("not a case: %s", text);
	current.random = !strcmp(order, "random");
	for (call = CALLS; call->name && strcmp(call->name, name);) call++;
#ifdef TIMED
	if (!strcmp(name, CLOCK_ALONE.name)) call = &CLOCK_ALONE;
	for (unsigned thread = 0; thread < current.threads; thread++) prepare_timings(thread);
#endif
	if (!call->name) fail("this program has no call %s", name);

	char *buffer = aligned_alloc(64, (current.size + 63) & ~(size_t)63);
	if (!buffer) fail("cannot allocate %zu bytes", current.size);
	source = memset(buffer, 0x5a, current.size);
	unsigned short state[3] = {0x330e, seed, seed >> 16};
	for (unsigned thread = 0; thread < current.threads; thread++) choose_slots(thread, state);

	report_cpus(current.threads + 1);
	call->open();
	run_threads(text + label, current.threads, warm_up, measure);
	call->close();

	fresh_pool();
	for (unsigned thread = 0; thread < current.threads; thread++) free(slots[thread]);
	free(buffer);
}

int main(int argc, char **argv)
{
	if (argc < 3) fail("usage: %s FOLDER CALL:SIZE:ORDER:THREADS:WARM_UPS:CALLS:SLOTS:SEED:NAME...", argv[0]);
	start_in(argv[1]);
	for (int index = 2; index < argc; index++) run_case(argv[index]);
	return 0;
}
