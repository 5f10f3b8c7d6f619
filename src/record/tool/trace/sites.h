/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
#include "base/place.h"
#include "base/thread.h"
#include "trace/stream.h"

enum { ROOT_NODE = 1 };
enum { STORES_TO_PM = 1, PERSISTS = 2 };
extern UChar *node_roles; /* what each call stack has been seen to do */

UInt find_node(UInt caller, Place *place);
UInt calling_site(void);
UInt label_of(const HChar *text);
UInt region_label(const HChar *path);
Addr node_pc(UInt node);
UInt node_caller(UInt node);
void note_role(UInt node, UChar role);
/* For a fact about one of the options, which a forked child's trace needs too. */
void note_once(NoteType type, UInt option, const HChar *text);
void repeat_definitions(void);

/* The call stack that `place` makes on top of the stack `caller`. */
static inline UInt stack_node(UInt caller, Place *place) {
  UInt at = caller % REMEMBERED_ANSWERS;
  return LIKELY(place->answers[at].caller == caller) ? place->answers[at].node : find_node(caller, place);
}

static inline UInt site_of(Place *place) {
  UInt caller = running->top->node;
  return stack_node(LIKELY(caller) ? caller : calling_site(), place);
}
