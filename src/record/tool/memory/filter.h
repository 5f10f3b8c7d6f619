/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

/* For loads and for stores, the lines of DRAM that are taken to be in the nearest cache. Translated code
 * reports every access that it does not find there, so a line that must be reported anyway is marked as watched. */
enum { FILTER_LINES = 256 };
extern Addr filter[STORE + 1][FILTER_LINES];

/* Puts the line in for loads or for stores, and says whether it was missing. */
Bool enters_filter(Kind kind, Addr line, Bool watched);
Bool is_in_filter(Addr address);
void drop_from_filter(Addr address);
void drop_stores_from_filter(Addr address);
void watch_in_filter(Addr start, SizeT length);
void empty_filter(void);
