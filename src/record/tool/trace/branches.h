/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"

typedef struct {
  UShort tag, outcome;
  UChar confidence;
} Guess;

/* An outcome is whether a conditional branch leaves its block early, or where an indirect one goes. */
typedef struct {
  UWord steady; /* the outcome that it has had for so long that the predictor need not be asked */
  UWord latest;
  UInt streak;
  Guess usual;
  Addr pc;
  Place *place;
} Branch;

Branch *new_branch(Place *place);
void on_branch(Branch *branch, UWord outcome);
