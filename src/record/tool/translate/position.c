/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where in its block the rewriting stands, and what every way out of the block must do from there. */
#include "translate/position.h"
#include "base/thread.h"
#include "translate/chains.h"
#include "translate/dependence.h"
#include "translate/ir.h"

Position position;

Place *make_place(Kind kind, UInt size) {
  Place *place = VG_(perm_malloc)(sizeof *place, sizeof(Addr));
  *place = (Place){.pc = position.pc, .size = size, .kind = kind, .ordinal = position.uncounted};
  return place;
}

IRExpr *place_with_trait(Kind kind, UInt size, UChar trait) {
  Place *place = make_place(kind, size);
  place->trait = trait;
  return word((Addr)place);
}

IRExpr *new_place(Kind kind, UInt size) {
  return place_with_trait(kind, size, 0);
}

/* `jumps` is whether the way out is a jump. A way out that only a fault takes need not bring the times up to date. */
void prepare_exit(IRExpr *jumps, Bool is_fault) {
  IRExpr *count = position.uncounted ? increase(&instructions, word(position.uncounted)) : NULL;
  if (count && position.is_timed && !is_fault) save_times(count, jumps);
  position.uncounted = 0;
  save_taints();
}

void prepare_to_leave(void) {
  prepare_exit(NULL, False);
}
