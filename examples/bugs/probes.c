/* Seventeen short sequences whose verdict follows from the x86 rules. Each has a pool of its own.
 *
 *   cc -O1 -g -pthread -Wl,-z,now probes.c -o probes
 *   pmscope record --pm '*.pool' --op 'probe_*' -o probes.arrow -- ./probes FOLDER [NAME]
 */
#include <pthread.h>
#include <sched.h>
#include <string.h>
#include <valgrind/valgrind.h>

#include "x86.h"

/* The request by which PMDK says that earlier stores need not persist. */
#define SET_CLEAN(address, size) VALGRIND_DO_CLIENT_REQUEST_STMT(VG_USERREQ_TOOL_BASE('P', 'C') + 17, address, size, 0, 0, 0)

/* a and b are different lines. */
#define PROBE(name) __attribute__((noinline)) void probe_##name(word *a, word *b)

static word in_dram;
static volatile int turn;

PROBE(earlyflag) { *a = 1; *b = 7; CLWB(b); SFENCE(); CLWB(a); SFENCE(); }
PROBE(sameline) { a[1] = 7; a[0] = 1; CLWB(a); SFENCE(); }
PROBE(ok) { *a = 1; CLWB(a); SFENCE(); *b = 1; CLWB(b); SFENCE(); }
PROBE(noflush) { *a = 1; *b = 1; CLWB(b); SFENCE(); }
PROBE(nofence) { *a = 1; CLWB(a); }
PROBE(dblflush) { *a = 1; CLWB(a); CLWB(a); SFENCE(); }
PROBE(reflush) { *a = 1; CLWB(a); SFENCE(); CLWB(a); SFENCE(); }
PROBE(overwrite) { *a = 1; *a = 2; CLWB(a); SFENCE(); }
PROBE(restore) { *a = 1; CLWB(a); *a = 2; CLWB(a); SFENCE(); }
PROBE(dramflush) { CLWB(&in_dram); SFENCE(); }
PROBE(avx) { __asm__ volatile("vpcmpeqd %%ymm0, %%ymm0, %%ymm0; vmovdqu %%ymm0, (%0)" : : "r"(a) : "xmm0", "memory"); CLWB(a); SFENCE(); }
PROBE(setclean) { *a = 1; SET_CLEAN(a, sizeof *a); }
PROBE(unaligned) { *a = 1; *b = 1; CLWB(a + 3); SFENCE(); }
PROBE(movnt) { MOVNTI(a, 1); SFENCE(); }
PROBE(lockfence) { *a = 1; CLWB(a); __sync_fetch_and_add(&in_dram, 1); }
PROBE(clflush) { *a = 1; CLWB(a); *b = 1; CLFLUSH(b); }

/* The threads take turns through plain stores, because a lock would be a fence. */
PROBE(xthread) { *a = 1; CLWB(a); turn = 1; while (turn != 2) sched_yield(); }

static void *fence_in_turn(void *unused)
{
	while (turn != 1) sched_yield();
	SFENCE();
	turn = 2;
	return unused;
}

#define ENTRY(name) { #name, probe_##name }
static const struct { const char *name; void (*run)(word *, word *); } probes[] = {
	ENTRY(earlyflag), ENTRY(sameline), ENTRY(ok), ENTRY(noflush), ENTRY(nofence), ENTRY(dblflush),
	ENTRY(reflush), ENTRY(overwrite), ENTRY(restore), ENTRY(dramflush), ENTRY(avx), ENTRY(setclean),
	ENTRY(unaligned), ENTRY(movnt), ENTRY(lockfence), ENTRY(clflush), ENTRY(xthread),
};

int main(int argc, char **argv)
{
	if (argc < 2) return fputs("usage: probes FOLDER [NAME]\n", stderr), 2;
	for (size_t i = 0; i < sizeof probes / sizeof *probes; i++) {
		if (argc > 2 && strcmp(argv[2], probes[i].name) != 0) continue;
		pthread_t other;
		if (probes[i].run == probe_xthread && pthread_create(&other, NULL, fence_in_turn, NULL) != 0) return 2;
		word *pool = map_new_pool(argv[1], probes[i].name, 4096);
		probes[i].run(pool, pool + 8);
		/* At once, before some locked instruction in libc completes a flush by accident. */
		munmap((void *)pool, 4096);
		if (probes[i].run == probe_xthread) pthread_join(other, NULL);
		/* Nor may the next probe inherit an unfenced flush. */
		__sync_fetch_and_add(&in_dram, 1);
	}
	return 0;
}
