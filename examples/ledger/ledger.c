/* A small bank on libpmemobj: accounts in a hash table, and a ring of statements. Its operations make their data
 * durable in different ways, which is what the demo shows.
 * usage: PMEM_IS_PMEM_FORCE=1 ledger NEW_POOL_FILE [ROUNDS]          (link: -lpmemobj) */
#include <libpmemobj.h>
#include <stdio.h>
#include <stdlib.h>

#include "../pmscope.h"

#define OPERATION __attribute__((noinline))

enum { BUCKETS = 16, STATEMENTS = 32, STATEMENT_BYTES = 1024, OPENING_BALANCE = 1000 };

POBJ_LAYOUT_BEGIN(ledger);
POBJ_LAYOUT_ROOT(ledger, struct bank);
POBJ_LAYOUT_TOID(ledger, struct account);
POBJ_LAYOUT_END(ledger);

struct account {
  uint64_t id;
  int64_t balance;
  TOID(struct account) next;
  char owner[32];
};

struct bank {
  TOID(struct account) buckets[BUCKETS];
  uint64_t statements_written;
  char statements[STATEMENTS][STATEMENT_BYTES];
};

static PMEMobjpool *pool;
static struct bank *bank;

/* The link that points to the account, or the null link at the end of its chain. */
static TOID(struct account) *link_to(uint64_t id) {
  TOID(struct account) *link = &bank->buckets[id % BUCKETS];
  while (!TOID_IS_NULL(*link) && D_RO(*link)->id != id) link = &D_RW(*link)->next;
  return link;
}

/* A transaction that allocates. */
OPERATION void ledger_open(uint64_t id) {
  TOID(struct account) *link = link_to(id);
  TX_BEGIN(pool) {
    TOID(struct account) account = TX_ZNEW(struct account);
    D_RW(account)->id = id;
    D_RW(account)->balance = OPENING_BALANCE;
    snprintf(D_RW(account)->owner, sizeof D_RW(account)->owner, "customer %lu", id);
    TX_ADD_DIRECT(link);
    *link = account;
  } TX_ONABORT {
    abort();
  } TX_END
}

/* Loads only. */
OPERATION int64_t ledger_balance(uint64_t id) {
  return D_RO(*link_to(id))->balance;
}

/* One aligned word is atomic, so it needs no transaction. */
OPERATION void ledger_deposit(uint64_t id, int64_t amount) {
  struct account *account = D_RW(*link_to(id));
  account->balance += amount;
  pmemobj_persist(pool, &account->balance, sizeof account->balance);
}

/* Two words must change together, so they go through the undo log. */
OPERATION void ledger_transfer(uint64_t from, uint64_t to, int64_t amount) {
  TOID(struct account) payer = *link_to(from), payee = *link_to(to);
  TX_BEGIN(pool) {
    TX_ADD_FIELD(payer, balance);
    TX_ADD_FIELD(payee, balance);
    D_RW(payer)->balance -= amount;
    D_RW(payee)->balance += amount;
  } TX_ONABORT {
    abort();
  } TX_END
  /* A common slip, left for `pmscope advise` to find: the commit has made the new balance durable already. */
  pmemobj_persist(pool, D_RO(payee), sizeof(struct account));
}

/* A large copy, which PMDK makes with non-temporal stores, and then the counter that publishes it. */
OPERATION void ledger_statement(const char *text) {
  pmemobj_memcpy_persist(pool, bank->statements[bank->statements_written % STATEMENTS], text, STATEMENT_BYTES);
  bank->statements_written++;
  pmemobj_persist(pool, &bank->statements_written, sizeof bank->statements_written);
}

/* A transaction that frees. Returns what was in the account. */
OPERATION int64_t ledger_close(uint64_t id) {
  TOID(struct account) *link = link_to(id), account = *link;
  int64_t balance = D_RO(account)->balance;
  TX_BEGIN(pool) {
    TX_ADD_DIRECT(link);
    *link = D_RO(account)->next;
    TX_FREE(account);
  } TX_ONABORT {
    abort();
  } TX_END
  return balance;
}

int main(int argc, char **argv) {
  if (argc < 2) return fputs("usage: ledger NEW_POOL_FILE [ROUNDS]\n", stderr), 2;
  int rounds = argc > 2 ? atoi(argv[2]) : 100;

  PMSCOPE_PAUSE(); /* creating a pool would outweigh everything else */
  pool = pmemobj_create(argv[1], POBJ_LAYOUT_NAME(ledger), PMEMOBJ_MIN_POOL, 0600);
  if (!pool) return perror(argv[1]), 1;
  bank = D_RW(POBJ_ROOT(pool, struct bank));
  PMSCOPE_RESUME();

  static char text[STATEMENT_BYTES];
  unsigned seed = 1;
  int64_t owed = 0;
  for (int id = 0; id < rounds; id++) {
    ledger_open(id);
    ledger_deposit(rand_r(&seed) % (id + 1), 25);
    owed += OPENING_BALANCE + 25;
    for (int i = 0; id > 0 && i < 2; i++) ledger_transfer(id, rand_r(&seed) % id, 10);
    int customer = rand_r(&seed) % (id + 1);
    snprintf(text, sizeof text, "account %d holds %ld", customer, ledger_balance(customer));
    if (id % 2) ledger_statement(text);
  }
  for (int id = 0; id < rounds; id++) owed -= id % 2 ? ledger_close(id) : ledger_balance(id);
  pmemobj_close(pool);
  return owed != 0;
}
