/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/shadow.h"

enum { FARTHEST_DEPENDENCE = 255 };
#define LAST_LOAD 0xf0000000

extern UChar taints[SHADOW_BYTES];
extern UInt next_load;
void expire_dependences(void);

static inline UInt distance_to(UInt taint) {
  return next_load - taint <= FARTHEST_DEPENDENCE ? next_load - taint : 0;
}

static inline void count_load(void) {
  if (UNLIKELY(++next_load >= LAST_LOAD)) expire_dependences();
}
