/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

typedef struct {
  ULong from, to;
} Extent;

XArray *find_data(Int fd, ULong from, ULong to); /* of Extent */
void record_file_image(Addr address, SizeT length, Int fd, ULong offset);
void record_memory_image(Addr address, SizeT length, Bool with_zeros);
