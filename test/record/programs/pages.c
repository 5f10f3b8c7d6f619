/* First accesses to pages, and instructions that order loads. usage: pages CASE POOL_FILE */
#include "pool.h"

#include <sys/resource.h>
#include <time.h>

enum { PAGE = 4096, HUGE_PAGE = 2 << 20 };

static void first_accesses(const char *path) {
  volatile char *pool = map_pool(path, 2 * HUGE_PAGE + 2 * PAGE);
  pool[8] = pool[16];
  *(volatile uint64_t *)(pool + 2 * PAGE - 4) = 1;
  persist(pool + 3 * PAGE);
  __builtin_prefetch((const char *)pool + 4 * PAGE);
  CHECK(pread(open("/dev/zero", O_RDONLY), (char *)pool + 5 * PAGE, 8, 0) == 8);
  PMSCOPE_PAUSE();
  (void)pool[HUGE_PAGE];
  PMSCOPE_RESUME();
  pool[HUGE_PAGE] = pool[HUGE_PAGE + PAGE] = pool[2 * HUGE_PAGE] = 1;
}

static void mapped_again(const char *path) {
  volatile char *first = map_pool(path, 4 * HUGE_PAGE), *second = map_pool(path, 4 * HUGE_PAGE);
  first[0] = 1;
  second[0] = 2;
  CHECK(munmap((void *)first, 4 * HUGE_PAGE) == 0 && pwrite(pool_fd, "x", 1, 2 * HUGE_PAGE) == 1);
  CHECK(mmap((void *)first, 4 * HUGE_PAGE, PROT_WRITE, MAP_SHARED | MAP_FIXED, pool_fd, 0) == first);
  first[0] = first[2 * HUGE_PAGE] = 3;
}

static long faults_so_far(void) {
  struct rusage usage;
  CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
  return usage.ru_minflt + usage.ru_majflt;
}

/* Prints the kernel's own count. The pages are far apart, so that it maps no two at once. */
static void scattered(const char *path) {
  volatile char *pool = map_pool(path, 500L * HUGE_PAGE);
  CHECK(madvise((void *)pool, 500L * HUGE_PAGE, MADV_RANDOM) == 0);
  long before = faults_so_far();
  for (uint32_t step = 0, state = 1; step < 600; step++) {
    state = state * 1664525 + 1013904223;
    pool[(state >> 8) % 500 * (long)HUGE_PAGE + step] = 1;
  }
  printf("%ld\n", faults_so_far() - before);
}

static void ordering(const char *path) {
  volatile char *pool = map_pool(path, PAGE);
  struct timespec time;
  unsigned cpu;
  pool[0] = 1, _mm_lfence();
  pool[0] = 2;
  uint64_t earlier = __builtin_ia32_rdtscp(&cpu);
  pool[0] = 3;
  CHECK(__builtin_ia32_rdtsc() - earlier < 1ULL << 36);
  pool[0] = 4;
  for (int poll = 0; poll < 100; poll++) clock_gettime(CLOCK_MONOTONIC, &time);
  pool[0] = 5;
}

int main(int argc, char **argv) {
  RUNS(first_accesses); RUNS(mapped_again); RUNS(scattered); RUNS(ordering);
  return 0;
}
