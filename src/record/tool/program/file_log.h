/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

void start_file_log(void);
/* After a system call that succeeded, and after its mapping has been taken in. */
void log_file_access(UInt number, const UWord *args, UWord result);
