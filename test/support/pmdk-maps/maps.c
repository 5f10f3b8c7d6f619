/* Drives the example maps of libpmemobj-dev. Each MAP gets INSERTS random keys; then, between the signals that
 * stepcount looks for, op_window inserts WINDOW more, looks them up and removes as many.
 * usage: PMEM_IS_PMEM_FORCE=1 maps NEW_POOL_FILE INSERTS WINDOW MAP... */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hashmap.h"
#include "map_btree.h"
#include "map_ctree.h"
#include "map_hashmap_atomic.h"
#include "map_hashmap_rp.h"
#include "map_hashmap_tx.h"
#include "map_rbtree.h"
#include "map_rtree.h"
#include "map_skiplist.h"

static const struct {
  const char *name;
  const struct map_ops *ops;
} MAPS[] = {
    {"btree", MAP_BTREE},           {"ctree", MAP_CTREE},           {"rbtree", MAP_RBTREE},
    {"rtree", MAP_RTREE},           {"skiplist", MAP_SKIPLIST},     {"hashmap_atomic", MAP_HASHMAP_ATOMIC},
    {"hashmap_tx", MAP_HASHMAP_TX}, {"hashmap_rp", MAP_HASHMAP_RP},
};
enum { MAP_COUNT = sizeof MAPS / sizeof *MAPS };

static uint64_t key(uint64_t index) {
  uint64_t mixed = (index + 1) * 0x9e3779b97f4a7c15;
  return (mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9;
}

__attribute__((noipa)) void op_window(struct map_ctx *context, TOID(struct map) map, int first, int count) {
  for (int i = 0; i < count; i++) {
    if (map_insert(context, map, key(first + i), map.oid) || !map_lookup(context, map, key(first + i))) abort();
    map_remove(context, map, key(i));
  }
}

int main(int argc, char **argv) {
  if (argc < 5) return fputs("usage: maps NEW_POOL_FILE INSERTS WINDOW MAP...\n", stderr), 2;
  int inserts = atoi(argv[2]), window = atoi(argv[3]);
  signal(SIGUSR1, SIG_IGN);
  signal(SIGUSR2, SIG_IGN);
  PMEMobjpool *pool = pmemobj_create(argv[1], "maps", (32 << 20) + 512L * inserts, 0600);
  if (!pool) return perror(argv[1]), 1;
  TOID(struct map) *roots = pmemobj_direct(pmemobj_root(pool, MAP_COUNT * sizeof *roots));
  for (char **name = argv + 4; *name; name++) {
    int which = 0;
    while (which < MAP_COUNT && strcmp(MAPS[which].name, *name)) which++;
    if (which == MAP_COUNT) return fprintf(stderr, "no map is called %s\n", *name), 2;
    struct map_ctx *context = map_ctx_init(MAPS[which].ops, pool);
    if (map_create(context, &roots[which], &(struct hashmap_args){.seed = 1})) abort();
    for (int i = 0; i < inserts; i++)
      if (map_insert(context, roots[which], key(i), roots[which].oid)) abort();
    raise(SIGUSR1);
    op_window(context, roots[which], inserts, window);
    raise(SIGUSR2);
  }
  pmemobj_close(pool);
  return 0;
}
