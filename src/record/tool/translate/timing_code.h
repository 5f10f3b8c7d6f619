/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

void publish_condition(const IRExpr *condition);
void predict(IRExpr *outcome);
IRExpr *misses_filter(Kind kind, IRExpr *address);
