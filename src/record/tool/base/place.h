/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

enum { REMEMBERED_ANSWERS = 8 };

/* One instruction as translated, or one access of it. */
typedef struct {
  Addr pc;
  UInt size;
  UChar kind;
  UChar ordinal;      /* how many instructions, with this one, `instructions` does not hold yet when it runs */
  UChar trait;        /* what else the function that it is passed to needs to know of it */
  Short ticks, floor; /* the constant parts of the time that is passed with it: see time_at */
  UInt id;            /* 0 until it has been described to the driver */
  struct {
    UInt caller, node;
  } answers[REMEMBERED_ANSWERS]; /* of stack_node, by the low bits of the caller */
} Place;
