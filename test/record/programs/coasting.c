/* Two calls of op_work, each after a pause of argv[2] turns of a loop. With argv[3], markers make the pauses. */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../../../examples/pmscope.h"

__attribute__((noipa)) void op_work(volatile long *pool, volatile long *in_dram) {
  long turns = 1000;
  pool[8] = 1;
  __asm__ volatile("1: imul %%rax, %%rax; dec %0; jnz 1b" : "+r"(turns) : : "rax", "cc");
  pool[9] = pool[pool[0]] + *in_dram;
  __asm__ volatile("clwb (%0); sfence" : : "r"(pool + 8) : "memory");
}

int main(int argc, char **argv) {
  int file = open(argv[1], O_RDWR | O_CREAT | O_TRUNC, 0600);
  if (ftruncate(file, 8192)) return 1;
  volatile long *pool = mmap(0, 8192, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0), *in_dram = malloc(sizeof(long));
  for (long call = 1; call <= 2; call++) {
    if (argc > 3) PMSCOPE_PAUSE();
    for (long turns = atol(argv[2]); turns > 0; turns--) __asm__ volatile(".rept 30; nop; .endr");
    pool[0] = 512 + call;
    *in_dram = call;
    pool[512 + call] = *in_dram;
    if (argc > 3) PMSCOPE_RESUME();
    op_work(pool, in_dram);
  }
}
