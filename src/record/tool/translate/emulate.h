/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "translate/decode.h"

/* Ends the block with the instruction, if it is one that Valgrind cannot do. Says whether it was. */
Bool emulate(const Instruction *instruction, Addr pc);
/* Ends the block, to go on at `pc` once all translations have been thrown away. */
void translate_again_from(Addr pc);
void log_store(const IRStmt *statement);
