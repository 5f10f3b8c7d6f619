/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"
#include "base/shadow.h"
#include "translate/decode.h"

/* To publish a time is to store it in `reference`, where the functions that record events find it. */

void start_chains(const IRSB *block, Int shadow_offset);
void start_timed_instruction(void);
void propagate_times(const IRStmt *statement);
/* These return the argument for time_at, and put the rest of the time into the place. */
IRExpr *pass_address_time(Place *place, const IRExpr *address);
IRExpr *pass_operand_time(Place *place, const Operand *operand);
IRExpr *pass_finish_time(Place *place);
void publish_branch_time(const IRExpr *condition);
void publish_finish(void);
/* Before each way out of the block. `jumps` says whether it is by a jump, which wastes part of a cycle. */
void save_times(IRExpr *instruction_count, IRExpr *jumps);
