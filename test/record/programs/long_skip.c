/* Two threads each call op_add 1,000 times, which counts up in PM under a lock. */
#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

static volatile long *counter;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

__attribute__((noipa)) void op_add(void) {
  *counter = *counter + 1;
  __asm__ volatile("clwb (%0); sfence" : : "r"(counter) : "memory");
}

static void *work(void *unused) {
  for (int call = 0; call < 1000; call++) {
    /* Long enough that the recorder coasts until about the 1,000th call. */
    for (int turn = 0; turn < 300; turn++) __asm__ volatile(".rept 30; nop; .endr");
    pthread_mutex_lock(&lock);
    op_add();
    pthread_mutex_unlock(&lock);
  }
  return NULL;
}

int main(int argc, char **argv) {
  int file = open(argv[1], O_RDWR | O_CREAT | O_TRUNC, 0600);
  if (ftruncate(file, 4096)) return 1;
  counter = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  pthread_t other;
  pthread_create(&other, NULL, work, NULL);
  work(NULL);
  return pthread_join(other, NULL);
}
