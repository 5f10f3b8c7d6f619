/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

enum { SEEK_TO_DATA = 3, SEEK_TO_HOLE, LONGEST_NAME = 1024 };

Long system_call6(UWord number, UWord a, UWord b, UWord c, UWord d, UWord e, UWord f);
#define system_call(...) system_call6(__VA_ARGS__, 0, 0)
Bool path_of(Int fd, HChar path[VKI_PATH_MAX]);
/* Copies as much of the program's text as can be read. */
void read_name(HChar name[LONGEST_NAME + 1], Addr text);
/* Throws all translations away. Translated code must not call it. */
void translate_again(void);
