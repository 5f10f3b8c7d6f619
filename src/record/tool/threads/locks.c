/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Infers acquire and release edges from what a program does to an atomic word. An instruction that claims a word may
 * be taking a lock; it was, if the same thread then writes the word again from elsewhere, or if the word gets its old
 * value back. What is learnt belongs to the call stack, so counters and lock-free updates soon cost nothing.
 * As in sync.c, shared holders release the word's second byte, which only exclusive ones acquire. */
#include "threads/locks.h"
#include "base/options.h"
#include "base/thread.h"
#include "memory/filter.h"
#include "threads/sync.h"
#include "trace/sites.h"
#include "trace/stack.h"
#include "trace/window.h"

enum {
  MOST_HOLDS = 128,
  TRIALS = 32,        /* claims after which a site that was never released is taken for no lock */
  TICKET_REACH = 128, /* how far a ticket lock's two counters may be apart */
  TICKET_GUESSES = 4,
  LONG_TURN = 2000,   /* instructions */
  MOST_ROUNDS = 64,   /* that a waiting thread sits out at a time: it may not really be waiting */
  MOST_WAITS = 1024,  /* for one hold, and fewer where the word may be no lock */
  MOST_DOUBTFUL_WAITS = 8,
};

typedef struct {
  UInt claims;
  Bool locks, shared;
  Int ticket_offset; /* from the counter that gives tickets to the one that serves them */
  UChar ticket_size;
} Site;

typedef struct {
  Addr address;
  UInt size, site, waits;
  const Thread *thread;
  ULong before, after; /* the word's values; for a ticket lock, the ticket and the one after it */
  Addr ticket_counter;
} Hold;

/* A word that has been released. */
typedef struct {
  VgHashNode link;
  Bool has_readers;
} Lock;

UChar held_words[HELD_WORDS];
static Hold holds[MOST_HOLDS]; /* the oldest first */
static UInt hold_count;
static VgHashTable *locks;

static Site *site_at(UInt node) {
  static XArray *sites;
  if (!sites) sites = NEW_LIST(Site);
  while (VG_(sizeXA)(sites) <= node) VG_(addToXA)(sites, &(Site){0});
  return VG_(indexXA)(sites, node);
}

static ULong truncated(ULong value, UInt size) {
  return value & ~0ULL >> (64 - 8 * size);
}

static ULong value_at(Addr address, UInt size) {
  ULong value = 0;
  VG_(memcpy)(&value, (const void *)address, size);
  return value;
}

static Lock *known_lock(Addr address) {
  return locks ? VG_(HT_lookup)(locks, address) : NULL;
}

static void drop(Hold *hold) {
  held_words[hold->address / 8 % HELD_WORDS]--;
  VG_(memmove)(hold, hold + 1, (holds + --hold_count - hold) * sizeof *hold);
}

static void add_hold(Hold hold) {
  if (hold_count == MOST_HOLDS) drop(holds);
  held_words[hold.address / 8 % HELD_WORDS]++;
  watch_in_filter(hold.address, 1);
  holds[hold_count++] = hold;
}

/* The running thread's own hold comes before another's. */
static Hold *find_hold(Addr address, UInt size) {
  Hold *found = NULL;
  for (Hold *hold = holds + hold_count; may_be_held(address) && hold-- > holds;) {
    if (hold->address >= address + size || hold->address + hold->size <= address) continue;
    if (hold->thread == running) return hold;
    found = hold;
  }
  return found;
}

void forget_locks(const Thread *thread) {
  for (UInt i = hold_count; i-- > 0;)
    if (holds[i].thread == thread) drop(&holds[i]);
}

static void release(Addr address, Bool shared) {
  if (!locks) locks = VG_(HT_construct)("pmscope");
  Lock *lock = known_lock(address);
  if (!lock) {
    lock = NEW(Lock);
    lock->link.key = address;
    VG_(HT_add_node)(locks, lock);
  }
  lock->has_readers |= shared;
  sync_edge(RELEASE, address + shared);
  /* In a long turn a thread would take every lock before the others, and replay would make them all wait for it. */
  if (options.interleave && instructions - running->turn_began > LONG_TURN) end_turn();
}

static void acquire(Addr address, Bool shared) {
  const Lock *lock = known_lock(address);
  sync_edge(ACQUIRE, address);
  if (!shared && lock && lock->has_readers) sync_edge(ACQUIRE, address + 1);
}

static void end_hold(Hold *hold) {
  Hold ended = *hold;
  drop(hold);
  Site *site = site_at(ended.site);
  if (ended.ticket_counter) {
    if (value_at(ended.address, ended.size) != ended.after) return;
    site->ticket_offset = ended.address - ended.ticket_counter;
    site->ticket_size = ended.size;
  }
  site->locks = True;
  release(ended.address, site->shared);
}

void release_word(Addr address) {
  Hold *hold = find_hold(address, 1);
  if (hold) drop(hold);
  release(address, False);
}

void acquire_word(Addr address) {
  acquire(address, False);
}

/* A thread that meets the same held word from the same place, with nothing done in between, is waiting for it. */
static void meet(Hold *hold, const Place *place) {
  Wait *wait = &running->wait;
  if (wait->address != hold->address || wait->progress != running->progress) {
    *wait = (Wait){hold->address, place->pc, running->progress};
  } else if (wait->pc == place->pc && hold->waits < (site_at(hold->site)->locks ? MOST_WAITS : MOST_DOUBTFUL_WAITS)) {
    hold->waits++;
    wait->rounds = MOST_ROUNDS;
    end_turn();
  }
}

Bool waits_for_lock(void) {
  Wait *wait = &running->wait;
  if (!wait->rounds) return False;
  const Hold *hold = find_hold(wait->address, 1);
  Bool held = hold && hold->thread != running;
  if (held && --wait->rounds > 0) return True;
  wait->rounds = 0;
  /* An optimistic reader takes no lock, and this is the only sign of its wait. */
  if (!held && known_lock(wait->address) && wait->progress == running->progress) {
    sync_edge(ACQUIRE, wait->address);
    wait->progress = running->progress;
  }
  return False;
}

void on_held_load(const Place *place, Addr address) {
  Hold *hold = find_hold(address, place->size);
  if (hold && hold->thread != running) meet(hold, place);
}

void on_held_store(Addr address, UInt size) {
  Hold *hold = find_hold(address, size);
  if (hold && (hold->thread == running || (!hold->ticket_counter && value_at(hold->address, hold->size) == hold->before)))
    end_hold(hold);
}

/* Returns whether the change is explained by the hold. */
static Bool change_held_word(Hold *hold, const Place *place, UInt node, ULong old, ULong now) {
  Bool own = hold->thread == running, same_step = now - old == hold->after - hold->before;
  if (hold->ticket_counter) {
    Bool serves = own && node != hold->site;
    if (serves) end_hold(hold);
    return serves;
  }
  Bool restores = value_at(hold->address, hold->size) == hold->before;
  Bool unlocks = place->trait != COMPARES || (hold->after & ~hold->before & now) == 0;
  if (old == hold->before || (own && (node == hold->site || !(restores || unlocks)))) {
    drop(hold); /* it was no lock, or was given up unseen */
    return False;
  }
  if (own || restores) {
    site_at(node)->shared |= site_at(hold->site)->shared;
    end_hold(hold);
  } else if (node == hold->site && same_step) {
    site_at(node)->shared = True; /* a second holder has counted itself in */
    return False;
  } else if (site_at(hold->site)->shared) {
    return False;
  }
  return True;
}

static void claim(Addr address, UInt size, UInt node, ULong old, ULong now) {
  Site *site = site_at(node);
  Bool on_trial = site->claims < TRIALS;
  if (!site->locks && !on_trial) return;
  site->claims += on_trial;
  add_hold((Hold){address, size, node, 0, running, old, now});
  acquire(address, site->shared);
  /* Letting the others run shows whether they wait for the holder or join it. */
  if (on_trial && options.interleave) end_turn();
}

static void hold_ticket(Addr serving, UInt size, UInt node, Addr counter, ULong ticket) {
  add_hold((Hold){serving, size, node, 0, running, ticket, truncated(ticket + 1, size), counter});
}

/* The word that serves tickets is one nearby that has nearly reached this one. It may be the other half of the same. */
static void draw_ticket(Addr address, UInt size, UInt node, ULong old, ULong now) {
  Site *site = site_at(node);
  Bool packed = size > 1 && now - old == 1ULL << 4 * size;
  if (packed) size /= 2, old >>= 8 * size, address += size;
  if (!packed && truncated(now - old, size) != 1) return;
  if (site->ticket_size) {
    hold_ticket(address + site->ticket_offset, size, node, address, old);
    acquire(address + site->ticket_offset, False);
    return;
  }
  if (site->claims == TRIALS) return;
  site->claims++;
  for (UInt step = 2, guesses = 0; guesses < TICKET_GUESSES && step / 2 * size <= TICKET_REACH; step++) {
    Addr near = step % 2 ? address - step / 2 * size : address + step / 2 * size;
    if (VG_PGROUNDDN(near) != VG_PGROUNDDN(address) || VG_PGROUNDDN(near + size - 1) != VG_PGROUNDDN(address)) continue;
    if (truncated(old - value_at(near, size), size) >= live_threads) continue;
    Hold *earlier = find_hold(near, size);
    if (earlier && earlier->thread == running && earlier->ticket_counter) drop(earlier);
    hold_ticket(near, size, node, address, old);
    guesses++;
  }
}

void on_atomic(Place *place, Addr address, ULong old, Bool changes) {
  UInt size = place->size;
  if (place->trait == NOT_FOR_LOCKS || size > sizeof old || !records_edges() || is_in_known_call()) return;
  Hold *hold = find_hold(address, size);
  if (!changes) {
    if (hold && hold->thread != running) meet(hold, place);
    return;
  }
  UInt node = site_of(place);
  ULong now = value_at(address, size);
  if (hold && change_held_word(hold, place, node, old, now)) return;
  Bool counts = place->trait >= ADDS, gives_up = now == 0 || place->trait == CLEARS_BITS;
  if (place->trait == FETCHES_AND_ADDS) draw_ticket(address, size, node, old, now);
  if (!counts && !gives_up && !(site_at(node)->shared && now < old)) {
    claim(address, size, node, old, now);
  } else if (known_lock(address)) {
    /* A reader that counts itself in or out, or the end of a hold that began unseen. */
    Bool shared = counts || site_at(node)->shared;
    if (shared) acquire(address, True);
    release(address, shared);
  }
}
