/* SPDX-License-Identifier: GPL-2.0-or-later */
/* System calls that Valgrind, or a machine without PM, would refuse: they are changed or served before it sees them. */
#include "program/kernel.h"
#include "base/origins.h"
#include "base/thread.h"
#include "trace/stack.h"

/* Valgrind's core has these, though its headers for tools do not. */
extern Int VG_(fd_soft_limit), VG_(fd_hard_limit);
extern Addr VG_(am_get_advisory_client_simple)(Addr start, SizeT length, Bool *fits);

enum { MAP_TYPE = 0xf, MAP_SYNCHRONOUS = 0x80000, MAP_LOW = 0x40, LIMIT_ADDRESS_SPACE = 9 };

/* Valgrind places mappings in the first 64 GiB, but grants a hint anywhere above its own memory. */
#define LARGE_MAPPING (8ULL << 30)
#define HIGH_START (1ULL << 44)
#define HIGH_END (7ULL << 44)
#define HIGH_ALIGNMENT (1ULL << 30)

static struct {
  Bool changed;
  UWord address, flags;
} original;

static Bool is_unused_high(Addr start, SizeT length) {
  const NSegment *segment = VG_(am_find_nsegment)(start);
  return segment && segment->kind == SkResvn && segment->end - start >= length - 1;
}

static Addr find_high_room(SizeT length) {
  for (Addr at = HIGH_START; at < HIGH_END;) {
    if (is_unused_high(at, length)) return at;
    const NSegment *segment = VG_(am_find_nsegment)(at);
    at = VG_ROUNDUP((segment ? segment->end : at) + 1, HIGH_ALIGNMENT);
  }
  return 0;
}

static Bool needs_high_room(Addr hint, SizeT length, UWord flags) {
  if (flags & (VKI_MAP_FIXED | MAP_LOW) || length == 0 || (hint && is_unused_high(hint, length))) return False;
  Bool fits;
  VG_(am_get_advisory_client_simple)(0, length, &fits);
  return !fits || (length >= LARGE_MAPPING && !hint);
}

/* PMDK asks for MAP_SYNC to learn whether a file is on PM, and does without. It gets the kernel's own answer. */
static void adjust_mmap(void) {
  Addr hint = read_register(GUEST(guest_RDI));
  UWord length = read_register(GUEST(guest_RSI)), flags = read_register(GUEST(guest_R10));
  original = (typeof(original)){True, hint, flags};
  if (needs_high_room(hint, length, flags)) write_register(GUEST(guest_RDI), find_high_room(length));
  if (flags & MAP_SYNCHRONOUS && flags & VKI_MAP_SHARED && !is_pmdk(calling_pc()))
    write_register(GUEST(guest_R10), (flags & ~(UWord)(MAP_SYNCHRONOUS | MAP_TYPE)) | VKI_MAP_SHARED);
}

void restore_arguments(void) {
  if (!original.changed) return;
  write_register(GUEST(guest_RDI), original.address);
  write_register(GUEST(guest_R10), original.flags);
  original.changed = False;
}

static Bool is_limit_at(Addr address, UInt protection) {
  return !address || VG_(am_is_valid_for_client)(address, sizeof(struct vki_rlimit), protection);
}

/* Valgrind keeps some descriptors for itself, so it lets no program change their hard limit, and a limit on the address
 * space would apply to Valgrind too. The program sees the limits that it set; the one on descriptors is enforced. */
static Bool serve_limit(UWord resource, Addr wanted, Addr previous) {
  static struct vki_rlimit limits[2];
  static Bool known[2];
  Bool on_files = resource == VKI_RLIMIT_NOFILE;
  if (!on_files && resource != LIMIT_ADDRESS_SPACE) return False;
  if (!is_limit_at(wanted, VKI_PROT_READ) || !is_limit_at(previous, VKI_PROT_WRITE)) return False;
  struct vki_rlimit *limit = &limits[on_files], real;
  VG_(getrlimit)(resource, &real);
  if (!known[on_files]) *limit = on_files ? (struct vki_rlimit){VG_(fd_soft_limit), VG_(fd_hard_limit)} : real;
  struct vki_rlimit next = wanted ? *(const struct vki_rlimit *)wanted : *limit;
  Bool may_raise = next.rlim_max <= MAX(limit->rlim_max, known[on_files] ? 0 : real.rlim_max) || VG_(geteuid)() == 0;
  Long result = next.rlim_cur > next.rlim_max ? -VKI_EINVAL : may_raise ? 0 : -VKI_EPERM;
  if (on_files && next.rlim_max == ~0UL) result = -VKI_EPERM; /* as Linux answers even root */
  if (result == 0 && previous) *(struct vki_rlimit *)previous = *limit;
  if (result == 0 && wanted) {
    *limit = next;
    known[on_files] = True;
    if (on_files) VG_(fd_soft_limit) = MIN(next.rlim_cur, (UWord)VG_(fd_hard_limit));
  }
  write_register(GUEST(guest_RAX), result);
  return True;
}

/* Says whether the call has been served. */
UWord intercept_syscall(UWord number) {
  UWord first = read_register(GUEST(guest_RDI)), second = read_register(GUEST(guest_RSI));
  if (number == __NR_mmap) adjust_mmap();
  else if (number == __NR_getrlimit) return serve_limit((UInt)first, 0, second);
  else if (number == __NR_setrlimit) return serve_limit((UInt)first, second, 0);
  else if (number == __NR_prlimit64 && ((Int)first == 0 || (Int)first == VG_(getpid)()))
    return serve_limit((UInt)second, read_register(GUEST(guest_RDX)), read_register(GUEST(guest_R10)));
  return False;
}
