/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

Bool watches_only_pm(void);
Bool can_ignore_variable(Addr address, SizeT size);
void check_new_pm(Addr start, SizeT length);
void before_mapping_file(Int fd);
void after_mapping_file(void);
