/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "translate/decode.h"

/* For the instruction whose mark is statement `at`. Says whether it has ended the block. */
Bool follow_inlined_operations(const IRSB *block, Int at, const Instruction *instruction);
