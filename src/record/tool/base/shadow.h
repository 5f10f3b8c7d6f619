/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

/* What is known of each word of memory is kept in small tables, at this offset. Arrays that lie a power of two apart
 * must not meet there. */
enum { SHADOW_BYTES = 1 << 18, SHADOW_FOLD = 8 };

static inline UWord shadow_offset(Addr address) {
  return (address ^ address >> SHADOW_FOLD) & (SHADOW_BYTES - 8);
}
