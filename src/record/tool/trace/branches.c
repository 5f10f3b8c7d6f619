/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A branch predictor after Seznec's TAGE: tables for ever longer histories, of which the longest that knows a branch
 * decides. Branches that always go one way stay out of it, and out of its history. Those that always do
 * after the same call and the same few outcomes stay out of the tables, which are slow to ask. */
#include "trace/branches.h"
#include "base/reference.h"
#include "base/thread.h"
#include "trace/timing_events.h"

enum { TABLES = 5, INDEX_BITS = 12, STEADY_AFTER = 400, SURE = 3, SURE_OF_USUAL = 7, REFILL_CYCLES = 14 };
enum { HABIT_HISTORY = 0xff, HABIT_AFTER = 200 }; /* more turns than any loop that the tables can count */
#define UNSTEADY (~0UL)
#define UNSEEN (~1UL)

static Guess tables[TABLES][1 << INDEX_BITS], habits[1 << INDEX_BITS];

Branch *new_branch(Place *place) {
  Branch *branch = VG_(perm_malloc)(sizeof *branch, sizeof(Addr));
  *branch = (Branch){.steady = UNSEEN, .pc = place->pc, .place = place};
  return branch;
}

static inline void train(Guess *guess, UShort outcome, UInt most) {
  if (guess->outcome == outcome) guess->confidence += guess->confidence < most;
  else if (guess->confidence) guess->confidence--;
  else guess->outcome = outcome;
}

/* An index, then 16 bits of tag. */
static inline ULong key_of(ULong context, ULong history) {
  return (history ^ context) * 0x9e3779b97f4a7c15 >> (64 - INDEX_BITS - 16);
}

static inline ULong context_of(const Branch *branch) {
  return (branch->pc + 31 * (Addr)running->top->call) * 0xbf58476d1ce4e5b9;
}

/* A habit's confidence is how often in a row it has held. */
static inline Bool is_habit(const Branch *branch, UShort outcome) {
  ULong key = key_of(context_of(branch), reference.history[0] & HABIT_HISTORY);
  Guess *habit = &habits[key >> 16];
  if (habit->tag != (UShort)key || habit->outcome != outcome) *habit = (Guess){key, outcome};
  else if (habit->confidence < HABIT_AFTER) habit->confidence++;
  else return True;
  return False;
}

/* Says whether it would have guessed the outcome, and learns it. */
static __attribute__((noinline)) Bool predicts(Branch *branch, UShort outcome) {
  ULong recent = reference.history[0], older = reference.history[1], context = context_of(branch);
  ULong keys[TABLES] = {recent & 0xf, recent & 0x7ff, recent & 0x7ffffff, recent ^ recent >> 29,
                        (recent ^ recent >> 29) + (older ^ older >> 31) * 0x94d049bb133111eb};
  Guess *entries[TABLES], *longest = NULL, *decider = &branch->usual;
  UInt next = 0;
#pragma GCC unroll 5
  for (UInt table = 0; table < TABLES; table++) {
    keys[table] = key_of(context, keys[table]);
    entries[table] = &tables[table][keys[table] >> 16];
    if (entries[table]->tag != (UShort)keys[table]) continue;
    longest = entries[table];
    next = table + 1;
    /* A new entry may be chance. */
    if (longest->confidence) decider = longest;
  }
  Bool right = decider->outcome == outcome, learnt = longest && longest->outcome == outcome;
  if (longest) train(longest, outcome, SURE);
  if (decider != longest && decider != &branch->usual) train(decider, outcome, SURE);
  train(&branch->usual, outcome, SURE_OF_USUAL);
  for (; !right && !learnt && next < TABLES; next++) {
    if (entries[next]->confidence) {
      entries[next]->confidence--;
      continue;
    }
    *entries[next] = (Guess){keys[next], outcome};
    break;
  }
  return right;
}

static inline UShort shortened(UWord outcome) {
  return outcome ^ outcome >> 16;
}

void on_branch(Branch *branch, UWord outcome) {
  Bool right = False;
  if (LIKELY(branch->steady == UNSTEADY)) {
    right = is_habit(branch, shortened(outcome)) || predicts(branch, shortened(outcome));
    branch->streak = (branch->streak + 1) & -(outcome == branch->latest);
    if (branch->streak == STEADY_AFTER) branch->steady = outcome;
  } else if (branch->steady == UNSEEN) {
    /* Valgrind may have seen the branch before, in another block, so the first outcome only sets the expectation. */
    branch->usual = (Guess){0, shortened(outcome), SURE};
    branch->steady = outcome;
    return;
  } else {
    branch->steady = UNSTEADY;
    branch->streak = 0;
  }
  branch->latest = outcome;
  UInt bits = outcome > 1 ? 2 : 1;
  reference.history[1] = reference.history[1] << bits | reference.history[0] >> (64 - bits);
  reference.history[0] = reference.history[0] << bits | (outcome > 1 ? outcome * 0x9e3779b97f4a7c15 >> 62 : outcome);
  if (right || paused) return;
  record_for_timing(branch->place, MISPREDICT, 0, reference.branch_taint, reference.branch_time);
  restart_reference(REFILL_CYCLES);
}
