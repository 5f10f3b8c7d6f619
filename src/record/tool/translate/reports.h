/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

void report_accesses(const IRStmt *statement);
/* For a flush or a prefetch. Returns where the next instruction starts. */
Addr report_operand(void);
