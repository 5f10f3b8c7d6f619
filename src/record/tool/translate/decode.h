/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "threads/locks.h"

/* Valgrind's code cannot tell these apart, or leaves them out, so they are read from the instruction's bytes. */
typedef enum {
  PLAIN, FLUSHES, FENCES, PREFETCHES, STREAMS, LOCKED, REPEATS_BYTES, REPEATS_WORDS, PAUSES, IDENTIFIES_CPU,
  ORDERS_LOADS, READS_TIME, READS_TIME_IN_ORDER,
  /* Valgrind lacks these, or only pretends: see emulate.c. */
  COMMITS, MOVES_WORD, MOVES_LINE, BEGINS_TRANSACTION, ENDS_TRANSACTION, ABORTS_TRANSACTION, TESTS_TRANSACTION,
} Class;

typedef struct {
  Class class;
  Kind kind; /* of a flush, fence or prefetch */
  Atomic atomic;
  UChar rex, segment;
  Bool short_address;
  const UChar *operand; /* the ModRM byte */
} Instruction;

enum { REX_B = 1, REX_X = 2, REX_R = 4, REX_W = 8 };

Instruction decode(Addr pc);

typedef struct {
  IRExpr *address;
  Int registers[2]; /* the offsets of those that it is made of */
  UInt register_count;
  Addr next; /* where the next instruction starts */
} Operand;

/* Adds code for the address of the memory operand. */
Operand memory_operand(const Instruction *instruction);
