/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "translate/decode.h"

void end_turn_unless(IRExpr *mask);
void answer_cpuid(IRStmt *cpuid);
void serve_rdtscp(const Instruction *instruction);
void go_on_if(IRExpr *served);
void serve_yield(void);
