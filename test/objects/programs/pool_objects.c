/* Calls each of libpmemobj's allocators from a function of its own, and stores once to what it gets. */
#include <libpmemobj.h>
#include <stdlib.h>
#include <wchar.h>

#define CASE __attribute__((noipa)) static void

TOID_DECLARE(struct node, 1);
struct node {
  long value;
  POBJ_LIST_ENTRY(struct node) links;
};
struct root {
  POBJ_LIST_HEAD(nodes, struct node) list;
  long value;
};

static PMEMobjpool *pool;
static struct root *root;
static PMEMoid kept;

static void touch(PMEMoid oid) {
  *(volatile char *)pmemobj_direct(oid) = 1;
}

static int construct(PMEMobjpool *unused, void *object, void *fails) {
  *(volatile char *)object = 1;
  return fails != NULL;
}

CASE get_root(void) { root = pmemobj_direct(pmemobj_root(pool, sizeof *root)); }
CASE plain(void) { pmemobj_alloc(pool, &kept, 100, 0, NULL, NULL), touch(kept), pmemobj_free(&kept); }
CASE constructed(void) { pmemobj_xalloc(pool, NULL, 101, 0, 0, construct, NULL); }
CASE refused(void) { pmemobj_alloc(pool, &kept, 102, 0, construct, &kept); }
CASE zeroed(void) { pmemobj_zalloc(pool, &kept, 103, 0), touch(kept); }
CASE regrown(void) { pmemobj_realloc(pool, &kept, 5000, 0), touch(kept), pmemobj_realloc(pool, &kept, 0, 0); }
CASE copied(void) { pmemobj_strdup(pool, &kept, "seven..", 0), touch(kept); }
CASE wide(void) { pmemobj_wcsdup(pool, &kept, L"four", 0), touch(kept); }
CASE too_large(void) { pmemobj_alloc(pool, &kept, 1 << 30, 0, NULL, NULL); }

CASE cancelled(void) {
  struct pobj_action action;
  touch(pmemobj_reserve(pool, &action, 104, 0));
  pmemobj_cancel(pool, &action, 1);
}

CASE published(void) {
  struct pobj_action action;
  touch(kept = pmemobj_xreserve(pool, &action, 105, 0, 0));
  pmemobj_publish(pool, &action, 1);
  pmemobj_defer_free(pool, kept, &action);
  pmemobj_publish(pool, &action, 1);
}

CASE listed(void) {
  kept = POBJ_LIST_INSERT_NEW_HEAD(pool, &root->list, links, 106, construct, NULL);
  pmemobj_list_remove(pool, offsetof(struct node, links), &root->list, kept, 1);
}

CASE aborted(void) {
  TX_BEGIN(pool) {
    TX_BEGIN(pool) { touch(pmemobj_tx_alloc(107, 0)), pmemobj_tx_abort(1); } TX_END
  } TX_END
}

/* Its free is undone, so the store after it still finds the object. */
CASE spared(void) {
  TX_BEGIN(pool) { kept = pmemobj_tx_zalloc(108, 0); } TX_END
  TX_BEGIN(pool) { pmemobj_tx_free(kept), pmemobj_tx_abort(1); } TX_END
  touch(kept);
}

CASE moved(void) {
  TX_BEGIN(pool) { touch(kept = pmemobj_tx_realloc(kept, 6000, 0)); } TX_END
  TX_BEGIN(pool) { pmemobj_tx_free(kept); } TX_END
}

CASE op_round(void) {
  get_root();
  *(volatile long *)&root->value = 1;
  plain(), constructed(), refused(), zeroed(), regrown(), copied(), wide(), too_large();
  cancelled(), published(), listed(), aborted(), spared(), moved();
}

int main(int count, char **arguments) {
  pool = pmemobj_create(arguments[1], "", PMEMOBJ_MIN_POOL, 0600);
  if (!pool) return 1;
  for (int round = 0; round < 3; round++) op_round();
  pmemobj_close(pool);
}
