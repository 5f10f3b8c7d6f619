/* Transfers in libpmemobj transactions, each with an allocated receipt. With -DFORGET_ADD, one range is not added.
 *
 *   cc -O1 -g bank.c -o bank -lpmemobj
 *   PMEM_IS_PMEM_FORCE=1 pmscope record --pm '*.pool' --op transfer -o bank.arrow -- ./bank run bank.pool 5
 *   pmscope crash bank.arrow --op transfer --checker './bank recover {image} {finished}'
 */
#include <libpmemobj.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct receipt {
	PMEMoid previous;
	long amount;
};

struct bank {
	long from;
	char apart[120];
	long to;
	char also_apart[120];
	PMEMoid latest;
};

__attribute__((noinline)) void transfer(PMEMobjpool *pool, struct bank *bank, long amount)
{
	TX_BEGIN(pool) {
		TX_ADD_FIELD_DIRECT(bank, from);
		bank->from -= amount;
#ifndef FORGET_ADD
		TX_ADD_FIELD_DIRECT(bank, to);
#endif
		bank->to += amount;

		PMEMoid id = pmemobj_tx_alloc(sizeof(struct receipt), 1);
		*(struct receipt *)pmemobj_direct(id) = (struct receipt){ bank->latest, amount };
		TX_ADD_FIELD_DIRECT(bank, latest);
		bank->latest = id;
	} TX_ONABORT {
		abort();
	} TX_END
}

/* Opening the pool has already rolled back any unfinished transaction. */
static int audit(PMEMobjpool *pool, const struct bank *bank, long least)
{
	long receipts = 0, total = 0, allocated = 0;
	for (const struct receipt *r = pmemobj_direct(bank->latest); r; r = pmemobj_direct(r->previous))
		receipts++, total += r->amount;
	for (PMEMoid id = pmemobj_first(pool); !OID_IS_NULL(id); id = pmemobj_next(id)) allocated++;
	if (bank->to != total || bank->from != -total)
		return printf("the accounts hold %ld and %ld, but the receipts say %ld\n", bank->from, bank->to, total), 1;
	if (allocated != receipts) return printf("%ld receipts are allocated, but %ld linked\n", allocated, receipts), 1;
	if (receipts < least) return printf("only %ld of %ld transfers are left\n", receipts, least), 1;
	return 0;
}

int main(int argc, char **argv)
{
	int runs = argc == 4 && strcmp(argv[1], "run") == 0;
	if (!runs && !(argc == 4 && strcmp(argv[1], "recover") == 0))
		return fputs("usage: bank run NEW_POOL COUNT | recover POOL LEAST\n", stderr), 2;
	PMEMobjpool *pool = runs ? pmemobj_create(argv[2], "bank", PMEMOBJ_MIN_POOL, 0600) : pmemobj_open(argv[2], "bank");
	if (!pool) return fprintf(stderr, "%s\n", pmemobj_errormsg()), 1;
	struct bank *bank = pmemobj_direct(pmemobj_root(pool, sizeof *bank));
	long count = atol(argv[3]);
	for (long done = 0; runs && done < count; done++) transfer(pool, bank, 1 + done % 9);
	int status = audit(pool, bank, count);
	pmemobj_close(pool);
	return status;
}
