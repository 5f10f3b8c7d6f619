/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

enum { LONGEST_SYMBOL = 4096 };

/* Globs are numbered as the driver gave them, those of --op first. */

/* The function's name as an operation, if one of the globs matches it. It is valid until the next call. */
const HChar *match_function(const XArray *globs, const HChar *symbol, Addr pc);
/* The outermost function inlined at an instruction that one of the globs matches, and which of its copies that is. */
typedef struct {
  const HChar *name; /* NULL if there is none */
  UWord instance;
} Inlined;
Inlined find_inlined(const XArray *globs, Addr pc);
void survey_function(const HChar *symbol, Addr pc);
