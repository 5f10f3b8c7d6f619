/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/basics.h"

const HChar *object_name(Addr pc);
Bool is_system_code(Addr pc);
Bool is_c_library(Addr pc);
Bool is_allocator_library(Addr pc);
Bool is_pmdk(Addr pc);
