/* What the test programs share. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <immintrin.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../../examples/pmscope.h"

#define OP __attribute__((noipa))
#define CHECK(condition) ((condition) ? (void)0 : (perror(#condition), abort()))
#define RUNS(name) \
  if (strcmp(argv[1], #name) == 0) name(argv[2])

static int pool_fd;

static void *map_pool(const char *path, size_t bytes) {
  CHECK((pool_fd = open(path, O_RDWR | O_CREAT, 0600)) >= 0 && ftruncate(pool_fd, bytes) == 0);
  void *pool = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, pool_fd, 0);
  CHECK(pool != MAP_FAILED);
  return pool;
}

static inline __attribute__((always_inline)) void persist(volatile void *line) {
  __asm__ volatile("clwb (%0); sfence" : : "r"(line) : "memory");
}
