/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A taint is the serial number of the latest recorded load that a value derives from. dependence.c passes them on. */
#include "trace/taints.h"
#include "base/shadow.h"

UChar taints[SHADOW_BYTES] __attribute__((aligned(64)));
UInt next_load = 1;

/* Serial numbers are shared by all threads, so a switch puts the earlier ones out of reach. */
void expire_dependences(void) {
  next_load += FARTHEST_DEPENDENCE + 1;
  if (next_load < LAST_LOAD) return;
  VG_(memset)(taints, 0, sizeof taints);
  next_load = FARTHEST_DEPENDENCE + 1;
}
