/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Client requests: the markers of examples/pmscope.h, and the annotations that PMDK carries for pmemcheck. */
#include "pub_tool_clreq.h"
#include "stream.h"

enum { MARK_BEGIN, MARK_END, MARK_PAUSE, MARK_RESUME, MARK_ACQUIRE, MARK_RELEASE };
enum { IS_PMEM_MAPPING = 3, LONGEST_NAME = 1024 };

/* By request number: the event, and which argument is the address of its range, if it has one. */
static const struct {
  Kind kind;
  UChar range_at;
} ANNOTATIONS[] = {
    [0] = {PERSISTENT, 1}, [2] = {VOLATILE, 1},   [17] = {CLEAN, 1},     [18] = {TX_BEGIN},
    [19] = {TX_BEGIN},     [20] = {TX_END},       [21] = {TX_END},       [22] = {TX_ADD, 1},
    [23] = {TX_ADD, 2},    [24] = {TX_REMOVE, 1}, [25] = {TX_REMOVE, 2}, [28] = {TX_IGNORE, 1},
};

Bool paused;
static VgHashTable *pages_stored_while_paused;

void note_paused_store(Addr address, SizeT size) {
  for (Addr page = VG_PGROUNDDN(address); page < address + size; page += PAGE_BYTES) {
    if (VG_(HT_lookup)(pages_stored_while_paused, page)) continue;
    VgHashNode *node = NEW(VgHashNode);
    node->key = page;
    VG_(HT_add_node)(pages_stored_while_paused, node);
  }
}

static void pause_recording(void) {
  if (paused) return;
  record_remaining_instructions();
  pages_stored_while_paused = VG_(HT_construct)("pmscope");
  paused = True;
}

static void resume_recording(void) {
  if (!paused) return;
  VG_(HT_ResetIter)(pages_stored_while_paused);
  for (const VgHashNode *page; (page = VG_(HT_Next)(pages_stored_while_paused));)
    if (is_pm(page->key, 1)) record_memory_image(page->key, PAGE_BYTES, True);
  VG_(HT_destruct)(pages_stored_while_paused, VG_(free));
  for (ThreadId tid = 0; tid < VG_N_THREADS; tid++)
    if (thread_at(tid)) thread_at(tid)->accounted = thread_at(tid)->instructions;
  running->accounted = instructions;
  paused = False;
}

static UInt marker_label(Addr text) {
  HChar name[LONGEST_NAME + 1];
  UInt length = 0;
  for (; length < LONGEST_NAME; length++) {
    Bool new_page = length == 0 || (text + length) % PAGE_BYTES == 0;
    if (new_page && !VG_(am_is_valid_for_client)(text + length, 1, VKI_PROT_READ)) break;
    if (!(name[length] = ((const HChar *)text)[length])) break;
  }
  name[length] = '\0';
  return label_of(length ? name : "(unnamed)");
}

static void mark(UInt request, UWord argument) {
  if (request == MARK_BEGIN) begin_operation(marker_label(argument), True, 0);
  else if (request == MARK_END) end_marker();
  else if (request == MARK_PAUSE) pause_recording();
  else if (request == MARK_RESUME) resume_recording();
  else if (request == MARK_ACQUIRE) sync_edge(ACQUIRE, argument);
  else if (request == MARK_RELEASE) sync_edge(RELEASE, argument);
}

static void annotate(Place *place, UInt request, const UWord *args) {
  if (!options.annotations || request >= COUNT_OF(ANNOTATIONS) || !ANNOTATIONS[request].kind) return;
  Kind kind = ANNOTATIONS[request].kind;
  UInt at = ANNOTATIONS[request].range_at;
  Addr address = at ? args[at] : 0;
  SizeT size = at ? args[at + 1] : 0;
  Bool lasts = kind == PERSISTENT || kind == VOLATILE || kind == TX_IGNORE;
  if ((paused && !lasts) || (at && (size == 0 || size >> 48 || !is_pm(address, size)))) return;
  record_event(kind, address, size, site_of(place));
}

/* Serves a request from translated code, which is several times quicker than leaving it. Says whether it did. */
UWord on_quick_request(Place *place, const UWord *args) {
  UInt request = args[0] & 0xffff;
  if (VG_IS_TOOL_USERREQ('P', 'S', args[0])) mark(request, args[1]);
  else if (VG_IS_TOOL_USERREQ('P', 'C', args[0])) annotate(place, request, args);
  else return False;
  return args[0] != VG_USERREQ_TOOL_BASE('P', 'C') + IS_PMEM_MAPPING;
}

/* PMDK stays silent unless this one is answered. */
Bool on_request(ThreadId tid, UWord *args, UWord *result) {
  if (args[0] != VG_USERREQ_TOOL_BASE('P', 'C') + IS_PMEM_MAPPING) return False;
  *result = options.annotations;
  return True;
}
