/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

void map_file(Addr start, SizeT length, Int fd, ULong offset, Bool writable);
void unmap(Addr start, SizeT length);
void remap(Addr old_start, SizeT old_length, Addr start, SizeT length);
void file_changed(Int fd, ULong from, ULong to);
void file_resized(Int fd);
void file_synced(Int fd);
void repeat_regions(void);
