/* Threads that wait for each other in different ways. Each case is an operation of the main thread.
 * usage: threads POOL_FILE */
#include "pool.h"

#include <pthread.h>
#include <semaphore.h>

static volatile uint64_t *words;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spinlock;
static pthread_barrier_t barrier;
static sem_t semaphore;
static volatile int flag;

OP void op_work(long thread) {
  for (int i = 0; i < 200; i++) words[1024 * thread + 8 * (i % 64)] = i, persist(&words[1024 * thread + 8 * (i % 64)]);
}

/* Two threads work once each; all but `unordered` and `readers` make one wait for the other. */
static void unordered(long t) { op_work(t); }
static void readers(long t) { pthread_rwlock_rdlock(&rwlock), op_work(t), pthread_rwlock_unlock(&rwlock); }
static void writer(long t) { (t == 1 ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(&rwlock), op_work(t), pthread_rwlock_unlock(&rwlock); }
static void locked(long t) { pthread_mutex_lock(&mutex), op_work(t), pthread_mutex_unlock(&mutex); }
static void spinlocked(long t) { pthread_spin_lock(&spinlock), op_work(t), pthread_spin_unlock(&spinlock); }
static void posted(long t) { t == 1 ? (sem_wait(&semaphore), op_work(t)) : (op_work(t), (void)sem_post(&semaphore)); }
static void met(long t) { t == 1 ? op_work(t) : (void)0, pthread_barrier_wait(&barrier), t == 2 ? op_work(t) : (void)0; }

static void signalled(long t) {
  if (t == 2) op_work(t);
  pthread_mutex_lock(&mutex);
  if (t == 2) flag = 1, pthread_cond_signal(&condition);
  while (!flag) pthread_cond_wait(&condition, &mutex);
  pthread_mutex_unlock(&mutex);
  if (t == 1) op_work(t);
}

#define HANDS_OVER(name, variable, body) \
  static void name(long t) {             \
    while (t == 1 && !(variable)) body;  \
    op_work(t);                          \
    variable = 1;                        \
  }
HANDS_OVER(spins, flag, )
HANDS_OVER(spins_on_pm, words[0], )
HANDS_OVER(pauses, flag, _mm_pause())
HANDS_OVER(yields, flag, sched_yield())

static void (*body)(long);
static void *run(void *thread) { return body((long)thread), NULL; }

static void run_pair(const char *name, void (*function)(long)) {
  pthread_t threads[2];
  body = function;
  flag = words[0] = 0;
  PMSCOPE_BEGIN(name);
  for (long t = 0; t < 2; t++) pthread_create(&threads[t], NULL, run, (void *)(t + 1));
  for (long t = 0; t < 2; t++) pthread_join(threads[t], NULL);
  PMSCOPE_END();
}

#define CASE(name) run_pair(#name, name)
int main(int argc, char **argv) {
  words = map_pool(argv[1], 1 << 20);
  pthread_spin_init(&spinlock, 0), pthread_barrier_init(&barrier, NULL, 2), sem_init(&semaphore, 0, 0);
  CASE(unordered), CASE(readers), CASE(writer), CASE(locked), CASE(spinlocked), CASE(posted), CASE(met);
  CASE(signalled), CASE(spins), CASE(spins_on_pm), CASE(pauses), CASE(yields);
  return 0;
}
