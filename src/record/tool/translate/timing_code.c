/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Adds code that takes each branch to the predictor, and each access outside PM through the filter. */
#include "translate/timing_code.h"
#include "base/reference.h"
#include "memory/filter.h"
#include "trace/branches.h"
#include "translate/chains.h"
#include "translate/dependence.h"
#include "translate/ir.h"
#include "translate/position.h"

void publish_condition(const IRExpr *condition) {
  IRExpr *taint = taint_of(condition);
  set_variable(&reference.branch_taint, taint ? taint : half_word(0));
  publish_branch_time(condition);
}

/* Call it after publish_condition and prepare_to_leave. */
void predict(IRExpr *outcome) {
  Branch *branch = new_branch(make_place(MISPREDICT, 0));
  IRExpr *unusual = binary(Iop_CmpNE64, outcome, variable(Ity_I64, &branch->steady));
  CALL(on_branch, unusual, mkIRExprVec_2(word((Addr)branch), outcome));
}

IRExpr *misses_filter(Kind kind, IRExpr *address) {
  IRExpr *index = binary(Iop_And64, shifted(shadow_offset_of(address, 0), 3), word((FILTER_LINES - 1) * 8));
  IRExpr *held = temporary(IRExpr_Load(Iend_LE, Ity_I64, binary(Iop_Add64, index, word((Addr)filter[kind != LOAD]))));
  return unary(Iop_Not1, binary(Iop_CmpLT64U, binary(Iop_Sub64, address, held), word(LINE_BYTES)));
}
