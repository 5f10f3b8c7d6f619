/* Three programs, each with one structure whose memory is chosen when it is built: -DHEAP, or else PM.
 * Usage: placed tree|counters|scan FOLDER */
#include <fcntl.h>
#include <immintrin.h>
#include <libpmemobj.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define APART __attribute__((noipa)) static

enum { KEYS = 1 << 13, CELLS = 1 << 19, CALLS = 3000, FANOUT = 8 };

static unsigned long seed = 1;
static volatile long sink;

static unsigned long draw(void) {
  seed = seed * 6364136223846793005UL + 1442695040888963407UL;
  return seed >> 33;
}

static void persist(void *address) {
  _mm_clflush(address);
  _mm_sfence();
}

APART long *map_file(const char *name, size_t bytes) {
  int file = open(name, O_RDWR | O_CREAT | O_TRUNC, 0600);
  if (file < 0 || ftruncate(file, bytes) != 0) exit(1);
  return mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
}

APART long *make_cells(void) {
#ifdef HEAP
  return aligned_alloc(4096, CELLS * sizeof(long));
#else
  return map_file("cells", CELLS * sizeof(long));
#endif
}

/* A tree with persistent leaves, as in FP-Tree. */
static PMEMobjpool *pool;

APART void *from_pool(size_t bytes) {
  PMEMoid made;
  if (pmemobj_alloc(pool, &made, bytes, 0, NULL, NULL) != 0) exit(1);
  return pmemobj_direct(made);
}

/* Each allocator has a header of its own, so a node takes the whole line that it finds inside. */
APART void **make_inner(void) {
#ifdef HEAP
  char *memory = malloc(240);
#else
  char *memory = from_pool(240);
#endif
  return (void **)(memory + 64 - (size_t)memory % 64);
}

static void *build(long *leaves, long keys) {
  if (keys == 2) return leaves;
  void **node = make_inner();
  for (int child = 0; child < FANOUT; child++) node[child] = build(leaves + child * keys / FANOUT, keys / FANOUT);
  return node;
}

APART void op_update(void **node, long key) {
  for (long keys = KEYS; keys > 2; keys /= FANOUT) node = node[key % keys / (keys / FANOUT)];
  sink = (long)node[0];
  if (key % 64 > 0) return;
  node[0] = node;
  persist(node);
}

APART void op_count(long *cells, long *log, long call) {
  for (int word = 0; word < 4; word++) cells[draw() % CELLS]++;
  if (call % 16 > 0) return;
  log[call] = call;
  persist(&log[call]);
}

APART void op_scan(const long *cells, long *log, long call) {
  long sum = 0;
  for (const long *cell = cells + draw() % (CELLS - 64), *end = cell + 64; cell < end; cell += 2) sum += *cell;
  log[call] = sum;
}

int main(int count, char **arguments) {
  if (chdir(arguments[2]) != 0) return 1;
  long *log = map_file("log", KEYS * sizeof(long));
  if (strcmp(arguments[1], "tree") == 0) {
    unlink("pool");
    pool = pmemobj_create("pool", "", PMEMOBJ_MIN_POOL, 0600);
    void *root = build(log, KEYS);
    for (long call = 0; call < CALLS; call++) op_update(root, draw() % KEYS);
    return 0;
  }
  long *cells = make_cells();
  for (long call = 0; call < CALLS; call++) {
    if (strcmp(arguments[1], "scan") == 0) op_scan(cells, log, call);
    else op_count(cells, log, call);
  }
}
