/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"
#include "base/thread.h"

/* The functions that stand for an instruction return where the program goes on. */

extern Bool logs_stores;      /* whether translated code calls before_transactional_store */
extern UInt transaction_open; /* whether the running thread is in one */
void start_logging_stores(void);
Addr on_xbegin(Place *place, Addr next, Addr fallback);
Addr on_xend(Place *place, Addr next);
Addr on_xabort(UWord code, Addr next);
void before_transactional_store(Addr address, UWord size);
/* For what would abort the transaction on a real CPU. */
void note_unfit_for_transaction(Place *place);
void let_others_run(void);
/* At the start of a turn: whether the running thread must wait for another's transaction. */
Bool waits_for_transaction(void);
void refresh_transaction(void);
void forget_transaction(Thread *thread);
