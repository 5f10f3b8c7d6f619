/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"

const void *allocator_named(const HChar *symbol);
void on_allocator_call(const void *allocator, Place *entry, Addr sp, UWord first, UWord second, UWord third);
void finish_allocator_call(UWord result);
void on_anonymous_mapping(Addr start, SizeT length);
