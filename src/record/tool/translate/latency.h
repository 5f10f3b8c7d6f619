/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

typedef enum { ANY_UNIT, DIVIDER, VECTOR_UNIT } Unit;
typedef struct {
  Int latency; /* in ticks */
  Unit unit;
} Cost;

Cost cost_of(IROp op, IRType result, IRType operand, Bool is_unary);
