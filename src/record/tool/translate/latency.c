/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What each of Valgrind's operations costs on the reference core. */
#include "translate/latency.h"
#include "base/reference.h"

#define INTEGERS(name) case Iop_##name##8: case Iop_##name##16: case Iop_##name##32: case Iop_##name##64
#define FLOATS(name)                                                                                       \
  case Iop_##name##F32: case Iop_##name##F64: case Iop_##name##32F0x4: case Iop_##name##64F0x2:            \
  case Iop_##name##32Fx4: case Iop_##name##64Fx2: case Iop_##name##32Fx8: case Iop_##name##64Fx4

static Bool is_integer(IRType type) {
  return type >= Ity_I1 && type <= Ity_I128;
}

/* `result` and `operand` are the types of its result and its last operand. */
Cost cost_of(IROp op, IRType result, IRType operand, Bool is_unary) {
  switch (op) {
  INTEGERS(Mul): INTEGERS(MullU): INTEGERS(MullS):
    return (Cost){3 * TICKS, ANY_UNIT};
  case Iop_DivModU64to32: case Iop_DivModS64to32:
    return (Cost){12 * TICKS, DIVIDER};
  case Iop_DivModU128to64: case Iop_DivModS128to64:
    return (Cost){16 * TICKS, DIVIDER};
  FLOATS(Add): FLOATS(Sub):
    return (Cost){9 * TICKS / 4, VECTOR_UNIT};
  FLOATS(Mul): case Iop_Mul32x4: case Iop_Mul32x8: case Iop_Mul16x8: case Iop_Mul16x16:
    return (Cost){7 * TICKS / 2, VECTOR_UNIT};
  case Iop_MAddF32: case Iop_MAddF64:
    return (Cost){4 * TICKS, VECTOR_UNIT};
  FLOATS(Div):
    return (Cost){13 * TICKS, DIVIDER};
  FLOATS(Sqrt):
    return (Cost){18 * TICKS, DIVIDER};
  case Iop_I32StoF64: case Iop_I64StoF64: case Iop_F64toI32S: case Iop_F64toI64S: case Iop_CmpF64:
    return (Cost){6 * TICKS, VECTOR_UNIT};
  case Iop_F32toF64: case Iop_F64toF32: case Iop_RoundF64toInt: case Iop_GetMSBs8x16: case Iop_GetMSBs8x8:
    return (Cost){4 * TICKS, VECTOR_UNIT};
  case Iop_Clz64: case Iop_Ctz64:
    return (Cost){2 * TICKS, ANY_UNIT};
  default:
    /* The other unary ones mostly change a value's type, which is no instruction. */
    if (is_unary) return (Cost){0, ANY_UNIT};
    return is_integer(result) && is_integer(operand) ? (Cost){TICKS, ANY_UNIT} : (Cost){3 * TICKS / 2, VECTOR_UNIT};
  }
}
