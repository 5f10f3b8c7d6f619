/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

UWord intercept_syscall(UWord number);
void restore_arguments(void);
