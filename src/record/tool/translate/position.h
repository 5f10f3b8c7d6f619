/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"
#include "translate/decode.h"

typedef struct {
  Addr pc;
  Instruction instruction;
  UInt uncounted;       /* instructions of this block that `instructions` does not hold yet */
  const Bool *on_stack; /* by temporary */
  Bool is_timed, is_counted;
} Position;
extern Position position;

Place *make_place(Kind kind, UInt size);
IRExpr *new_place(Kind kind, UInt size);
IRExpr *place_with_trait(Kind kind, UInt size, UChar trait);
void prepare_exit(IRExpr *jumps, Bool is_fault);
void prepare_to_leave(void);

static inline Bool repeats(void) {
  return position.instruction.class == REPEATS_BYTES || position.instruction.class == REPEATS_WORDS;
}
