/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Short ways to write Valgrind's intermediate code. */
#include "translate/ir.h"

IRSB *output;

IRExpr *widened(IRExpr *value) {
  switch (value ? typeOfIRExpr(output->tyenv, value) : Ity_INVALID) {
  case Ity_I8:
    return unary(Iop_8Uto64, value);
  case Ity_I16:
    return unary(Iop_16Uto64, value);
  case Ity_I32:
    return unary(Iop_32Uto64, value);
  default:
    return value ? value : word(0);
  }
}

IRExpr *increase(ULong *counter, IRExpr *count) {
  IRExpr *sum = binary(Iop_Add64, variable(Ity_I64, counter), count);
  set_variable(counter, sum);
  return sum;
}
