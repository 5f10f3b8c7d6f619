/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Client requests, and among them the markers of examples/pmscope.h. */
#include "program/requests.h"
#include "base/options.h"
#include "base/system.h"
#include "memory/heap_bytes.h"
#include "program/pmemcheck.h"
#include "threads/operations.h"
#include "threads/pauses.h"
#include "threads/sync.h"
#include "threads/turns.h"
#include "trace/sites.h"

#include "pub_tool_clreq.h"

enum { MARK_BEGIN, MARK_END, MARK_PAUSE, MARK_RESUME, MARK_ACQUIRE, MARK_RELEASE, MARK_PERSISTENT };

/* Of the request that translated code has just passed on. */
static Place *latest_place;

static UInt marker_label(Addr text) {
  HChar name[LONGEST_NAME + 1];
  read_name(name, text);
  return label_of(*name ? name : "(unnamed)");
}

static Bool mark(UInt request, UWord argument) {
  if (options.file_log && request == MARK_PAUSE) return True; /* it would hide loads */
  if (request == MARK_BEGIN) begin_operation(marker_label(argument), True, 0);
  else if (request == MARK_END) end_marker(0);
  else if (request == MARK_PAUSE || request == MARK_RESUME) pause_all_threads(request == MARK_PAUSE);
  else if (request == MARK_ACQUIRE) sync_edge(ACQUIRE, argument);
  else if (request == MARK_RELEASE) sync_edge(RELEASE, argument);
  return request != MARK_PERSISTENT;
}

/* Serves a request from translated code, which is several times quicker than leaving it. Says whether it did. */
UWord on_quick_request(Place *place, const UWord *args) {
  latest_place = place;
  if (VG_IS_TOOL_USERREQ('P', 'S', args[0])) return mark(args[0] & 0xffff, args[1]);
  return VG_IS_TOOL_USERREQ('P', 'C', args[0]) && (!options.annotations || annotate(place, args));
}

/* The requests that have an answer, or that may have the program translated again. */
Bool on_request(ThreadId tid, UWord *args, UWord *result) {
  switch_to(tid);
  if (VG_IS_TOOL_USERREQ('P', 'S', args[0])) declare_pm(args[1], args[2], site_of(latest_place));
  else if (VG_IS_TOOL_USERREQ('P', 'C', args[0])) *result = answer_annotation(latest_place, args);
  else return False;
  return True;
}
