/* Single-threaded cases, each something that a recorder can get wrong. usage: traps CASE POOL_FILE */
#include "pool.h"

#include <errno.h>
#include <setjmp.h>

static volatile uint64_t *words;

OP void op_put(int index) {
  words[index] = index + 1;
  persist(&words[index]);
}

static void put_some(const char *path, int count) {
  words = map_pool(path, 1 << 20);
  for (int i = 0; i < count; i++) op_put(i);
}

static jmp_buf escape;
OP void op_inner(void) { longjmp(escape, 1); }
OP void op_outer(void) { op_put(0), op_inner(), op_put(1); }
OP void op_tail(void) { op_put(2); }
OP void op_recurse(int depth) { depth ? op_recurse(depth - 1) : (void)0, op_put(3); }
OP void op_idle(void) { __asm__ volatile(".rept 500; nop; .endr"); }
OP void op_unused(void) { __asm__ volatile("mov (%0),%%rax; mov 8(%0),%%rax; xor %%eax,%%eax" : : "r"(words) : "rax"); }
OP void op_prefetch(void) { __asm__ volatile("add $64,%0; prefetcht0 8(%0); xor %0,%0" : "+r"((long){(long)words})); }
static void on_signal(int number) { op_put(4); }
OP void op_signalled(void) { raise(SIGUSR1), op_put(5); }

static void calls(const char *path) {
  char alternate[1 << 16];
  put_some(path, 0);
  if (!setjmp(escape)) op_outer();
  words[100] = 1;
  op_tail(), op_recurse(3), op_idle(), op_unused(), op_prefetch();
  sigaltstack(&(stack_t){alternate, 0, sizeof alternate}, NULL);
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK}, NULL);
  op_signalled();
  char name[] = "marked 0";
  for (; name[7] < '2'; name[7]++) {
    PMSCOPE_BEGIN(name);
    op_put(6);
    PMSCOPE_END();
  }
}

OP void op_strings(char *pm) {
  char *to = pm + 8192, *from = pm + 16;
  size_t count = 640;
  __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(count) : : "memory");
  count = 100;
  __asm__ volatile("rep stosq" : "+D"(to), "+c"(count) : "a"(0x0102030405060708) : "memory");
  to = pm + 12000, from = pm + 700, count = 300;
  __asm__ volatile("std; rep movsb; cld" : "+D"(to), "+S"(from), "+c"(count) : : "memory");
}

/* Every way for a pool's bytes to change. The pool has contents to start with. */
static void contents(const char *path) {
  char *pm = map_pool(path, 1 << 16);
  op_strings(pm);
  *(volatile long double *)(pm + 13000) = 1.0L / 3;
  *(volatile uint16_t *)(pm + 4095) = 0xbeef;
  __sync_fetch_and_add((uint32_t *)(pm + 64), 77);
  __asm__ volatile("vpcmpeqd %%ymm0,%%ymm0,%%ymm0; vpsrldq $4,%%ymm0,%%ymm1; vmaskmovps %%ymm0,%%ymm1,(%0)"
                   : : "r"(pm + 13100) : "xmm0", "xmm1", "memory");
  int random = open("/dev/urandom", O_RDONLY);
  CHECK(read(random, pm + 14000, 9000) == 9000 && pwrite(pool_fd, "written\0\0\0\0", 11, 1000) == 11);
  PMSCOPE_PAUSE();
  memset(pm + 24576, 0, 4096), memset(pm + 30000, 7, 5000);
  PMSCOPE_RESUME();
  char *alias = mmap(NULL, 8192, PROT_WRITE, MAP_SHARED, pool_fd, 40960);
  alias[5000] = 9;
  CHECK(munmap(alias, 8192) == 0 && ftruncate(pool_fd, 1 << 17) == 0);
  pm = mremap(pm, 1 << 16, 1 << 17, MREMAP_MAYMOVE);
  pm[100000] = 3;
  CHECK(munmap(pm + 4096, 4096) == 0);
  pm[9000] = 4;
  CHECK(munmap(pm, 1 << 17) == 0 && pwrite(pool_fd, (char[4096]){0}, 4096, 49152) == 4096);
  ((char *)map_pool(path, 1 << 17))[2] = 5;
}

static void big_copy(const char *path) {
  char *source = calloc(1, 3 << 20);
  void *(*volatile copy)(void *, const void *, size_t) = memcpy;
  copy(map_pool(path, 3 << 20), source, 3 << 20);
}

enum { LINES = 1 << 17, LOADS = 20000 };
static uint32_t order[LOADS + 1];

OP uint64_t op_chase(uint64_t at) {
  for (int i = 0; i < LOADS / 2; i++) at = words[at];
  return at;
}

OP __attribute__((optimize("O0"))) uint64_t op_chase_on_stack(uint64_t at) {
  for (int i = 0; i < LOADS / 2; i++) at = words[at];
  return at;
}

OP uint64_t op_independent(void) {
  uint64_t sum = 0;
  for (int i = 0; i < LOADS / 2; i++) sum += words[order[i] + 8 * LINES];
  return sum;
}

static void loads(const char *path) {
  words = map_pool(path, 128 * LINES);
  PMSCOPE_PAUSE();
  for (uint32_t i = 1, line = 0; i <= LOADS; i++) {
    line = (line * 1664525 + 1013904223) % LINES;
    words[order[i - 1]] = order[i] = 8 * line;
  }
  PMSCOPE_RESUME();
  op_chase_on_stack(op_chase(0)), op_independent();
}

static void family(const char *path) {
  put_some(path, 2);
  if (fork() == 0) {
    usleep(200000); /* outlives its parent */
    for (int i = 0; i < 3; i++) op_put(10 + i);
    execl(program_invocation_name, "traps", "five", path, NULL);
  }
  op_put(2);
}

static void five(const char *path) { put_some(path, 5); }
static void fails(const char *path) { put_some(path, 5), exit(7); }
static void crashes(const char *path) { put_some(path, 5), *(volatile int *)8 = 0; }
static void avx512(const char *path) { put_some(path, 5); __asm__ volatile("vpxord %zmm0,%zmm0,%zmm0"); }
static void waits(const char *path) { put_some(path, 30000), printf("%d\n", getpid()), fflush(stdout), sleep(100); }

int main(int argc, char **argv) {
  RUNS(calls); RUNS(contents); RUNS(big_copy); RUNS(loads); RUNS(family);
  RUNS(five); RUNS(fails); RUNS(crashes); RUNS(avx512); RUNS(waits);
  return 0;
}
