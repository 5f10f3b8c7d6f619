/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Numbers labels, instructions and call stacks, and defines each to the driver when it is first used. */
#include "trace/sites.h"
#include "base/thread.h"
#include "trace/stream.h"

typedef struct {
  NoteType type;
  UInt first, second;
  const HChar *text;
} Definition;

typedef struct {
  UInt caller;
  Addr pc;
} Node;

typedef struct {
  ULong key; /* the caller's node, then the place's id */
  UInt node;
} Edge;

typedef struct {
  VgHashNode link;
  const HChar *text;
  UInt id;
} Label;

UChar *node_roles;
static XArray *definitions, *nodes;
static VgHashTable *labels;
static Edge *edges;
static UWord edge_count, edge_capacity;
static UInt label_count, place_count;

static const HChar *define(NoteType type, UInt first, UInt second, const HChar *text) {
  Definition definition = {type, first, second, *text ? VG_(strdup)("pmscope", text) : ""};
  if (!definitions) definitions = NEW_LIST(Definition);
  VG_(addToXA)(definitions, &definition);
  write_note(type, first, second, text);
  return definition.text;
}

void repeat_definitions(void) {
  for (Word i = 0; definitions && i < VG_(sizeXA)(definitions); i++) {
    const Definition *definition = VG_(indexXA)(definitions, i);
    write_note(definition->type, definition->first, definition->second, definition->text);
  }
}

static Word compare_labels(const void *a, const void *b) {
  return VG_(strcmp)(((const Label *)a)->text, ((const Label *)b)->text);
}

UInt label_of(const HChar *text) {
  Label wanted = {{.key = hash_text(0, text)}, text};
  if (!labels) labels = VG_(HT_construct)("pmscope");
  Label *label = VG_(HT_gen_lookup)(labels, &wanted, compare_labels);
  if (label) return label->id;
  label = NEW(Label);
  *label = (Label){wanted.link, define(NOTE_LABEL, 0, 0, text), ++label_count};
  VG_(HT_add_node)(labels, label);
  return label->id;
}

UInt region_label(const HChar *path) {
  define(NOTE_REGION_LABEL, 0, 0, path);
  return ++label_count;
}

void note_once(NoteType type, UInt option, const HChar *text) {
  static VgHashTable *noted;
  if (!noted) noted = VG_(HT_construct)("pmscope");
  UWord key = (UWord)option << 8 | type;
  if (VG_(HT_lookup)(noted, key)) return;
  VgHashNode *node = NEW(VgHashNode);
  node->key = key;
  VG_(HT_add_node)(noted, node);
  define(type, option, 0, text);
}

void note_role(UInt node, UChar role) {
  node_roles[node] |= role;
  define(NOTE_ROLE, role, node, "");
}

Addr node_pc(UInt node) {
  return ((const Node *)VG_(indexXA)(nodes, node))->pc;
}

UInt node_caller(UInt node) {
  return ((const Node *)VG_(indexXA)(nodes, node))->caller;
}

/* The object's path, then a line for each inlined frame in Valgrind's words. */
static void describe(Place *place) {
  static HChar text[LONGEST_NOTE];
  DiEpoch epoch = VG_(current_DiEpoch)();
  const HChar *object = "";
  const DebugInfo *info = VG_(find_DebugInfo)(epoch, place->pc);
  if (!VG_(get_objname)(epoch, place->pc, &object)) object = "";
  UInt length = VG_(snprintf)(text, sizeof text, "%s", object);
  InlIPCursor *cursor = VG_(new_IIPC)(epoch, place->pc);
  do {
    const HChar *frame = VG_(describe_IP)(epoch, place->pc, cursor);
    if (length + VG_(strlen)(frame) + 2 < sizeof text) length += VG_(sprintf)(text + length, "\n%s", frame);
  } while (VG_(next_IIPC)(cursor));
  VG_(delete_IIPC)(cursor);
  define(NOTE_PLACE, place->pc - (info ? VG_(DebugInfo_get_text_bias)(info) : 0), 0, text);
  place->id = ++place_count;
}

static Edge *edge_for(ULong key) {
  UWord at = (key * 0x9e3779b97f4a7c15ULL) >> 32;
  while (edges[at &= edge_capacity - 1].key && edges[at].key != key) at++;
  return &edges[at];
}

static void grow_edges(void) {
  Edge *old = edges;
  UWord old_capacity = edge_capacity;
  edge_capacity = old ? 2 * old_capacity : 4096;
  edges = VG_(calloc)("pmscope", edge_capacity, sizeof *edges);
  for (UWord i = 0; i < old_capacity; i++)
    if (old[i].key) *edge_for(old[i].key) = old[i];
  if (old) VG_(free)(old);
  /* There are fewer nodes than edges. */
  node_roles = VG_(realloc)("pmscope", node_roles, edge_capacity);
  VG_(memset)(node_roles + old_capacity, 0, edge_capacity - old_capacity);
}

/* A call that is already on the stack folds back to it, or recursion would make stacks without end. */
static UInt add_node(UInt caller, const Place *place) {
  if (!nodes) {
    nodes = NEW_LIST(Node);
    for (UInt id = 0; id <= ROOT_NODE; id++) VG_(addToXA)(nodes, &(Node){0, 0});
  }
  for (UInt id = caller; id != ROOT_NODE;) {
    const Node *node = VG_(indexXA)(nodes, id);
    if (node->pc == place->pc) return id;
    id = node->caller;
  }
  define(NOTE_NODE, caller, place->id, "");
  return VG_(addToXA)(nodes, &(Node){caller, place->pc});
}

UInt find_node(UInt caller, Place *place) {
  if (UNLIKELY(!place->id)) describe(place);
  if (UNLIKELY(2 * edge_count >= edge_capacity)) grow_edges();
  ULong key = (ULong)caller << 32 | place->id;
  Edge *edge = edge_for(key);
  if (UNLIKELY(!edge->key)) {
    *edge = (Edge){key, add_node(caller, place)};
    edge_count++;
  }
  place->answers[caller % REMEMBERED_ANSWERS].caller = caller;
  return place->answers[caller % REMEMBERED_ANSWERS].node = edge->node;
}

/* The stack of the innermost call. Most calls see no event, so it is looked up only when one happens. */
UInt calling_site(void) {
  Frame *top = running->top, *frame = top;
  while (!frame->node) frame--;
  for (; frame < top; frame++) frame[1].node = frame[1].call ? stack_node(frame->node, frame[1].call) : frame->node;
  return top->node;
}
