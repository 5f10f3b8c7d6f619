/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The system calls that map, change or sync PM, read the clock, wake threads, or start and end processes. */
#include "program/syscalls.h"
#include "base/options.h"
#include "base/reference.h"
#include "base/thread.h"
#include "memory/allocators.h"
#include "memory/mappings.h"
#include "memory/objects.h"
#include "memory/regions.h"
#include "memory/shortcuts.h"
#include "memory/skipped.h"
#include "program/file_log.h"
#include "program/kernel.h"
#include "threads/hardware.h"
#include "threads/locks.h"
#include "threads/operations.h"
#include "threads/spin.h"
#include "threads/sync.h"
#include "threads/turns.h"
#include "trace/sites.h"
#include "trace/stack.h"
#include "trace/stream.h"
#include "trace/timing_events.h"
#include "trace/window.h"

enum { MAP_TYPE_SHARED = 1, SYNC_NOW = 4, KEEP_SIZE = 1, FUTEX_COMMAND = 0x7f, MAP_FOR_STACK = 0x20100 };

/* Natively the clock is read in the vDSO, which Valgrind hides. Assumed: 60 instructions, and rdtscp as 60 more. */
enum { CLOCK_INSTRUCTIONS = 120, CLOCK_CYCLES = 60 };

/* Outside the POSIX functions that sync.c knows, a futex is the only sign of a lock. */
static Bool is_own_futex(const UWord *args, UInt plain, UInt variant) {
  UInt command = args[1] & FUTEX_COMMAND;
  return (command == plain || command == variant) && !is_in_known_call();
}

/* Other events stand for these, or how often they happen depends on the recording. */
static Bool has_own_time(UInt number) {
  return number == __NR_msync || number == __NR_clock_gettime || number == __NR_gettimeofday || number == __NR_time ||
         number == __NR_futex || number == __NR_sched_yield || number == __NR_exit || number == __NR_exit_group;
}

void before_syscall(ThreadId tid, UInt number, UWord *args, UInt count) {
  switch_to(tid);
  stop_spin(running);
  running->ready_since = 0;
  if (transaction_open) let_others_run();
  if (options.timing && !paused && !has_own_time(number)) record_for_timing(NULL, SYSCALL, 0, 0, reference.finished);
  switch (number) {
  case __NR_mmap:
    if (!(args[3] & VKI_MAP_ANONYMOUS)) before_mapping_file(args[4]);
    break;
  case __NR_futex:
    if (is_own_futex(args, VKI_FUTEX_WAKE, VKI_FUTEX_WAKE_BITSET)) sync_edge(RELEASE, args[0]);
    if (is_own_futex(args, VKI_FUTEX_UNLOCK_PI, VKI_FUTEX_UNLOCK_PI)) release_word(args[0]);
    break;
  case __NR_clock_gettime:
  case __NR_gettimeofday:
    instructions += CLOCK_INSTRUCTIONS;
    reference.started += CLOCK_CYCLES * TICKS;
    record_lfence(NULL);
    break;
  case __NR_exit:
  case __NR_exit_group:
    end_all_operations();
    if (number == __NR_exit && live_threads > 1) break;
    note_calls_seen();
    write_note(NOTE_EXITING, args[0] & 0xff, 0, "");
    break;
  case __NR_execve:
  case __NR_execveat:
    record_remaining_instructions();
    write_note(NOTE_EXECUTING, 0, 0, "");
    break;
  }
}

static void after_write(Int fd, Long offset, UWord written) {
  if (offset < 0) offset = VG_(lseek)(fd, 0, VKI_SEEK_CUR) - written;
  if (offset >= 0) file_changed(fd, offset, offset + written);
}

static void after_mmap(Addr start, SizeT length, const UWord *args) {
  UWord flags = args[3];
  unmap(start, length);
  remove_anonymous(start, length);
  if (flags & VKI_MAP_ANONYMOUS) {
    if (!(flags & MAP_FOR_STACK)) on_anonymous_mapping(start, length);
  } else if (flags & MAP_TYPE_SHARED) {
    map_file(start, length, args[4], args[5], (args[2] & VKI_PROT_WRITE) != 0);
  }
}

static void after_msync(Addr start, SizeT length) {
  if (paused) {
    skip_sync(start, length);
    return;
  }
  record_event(MSYNC, start, length, calling_site());
  slot->msyncs++;
}

static void after_success(UInt number, const UWord *args, UWord result) {
  switch (number) {
  case __NR_mmap:
    after_mmap(result, VG_PGROUNDUP(args[1]), args);
    break;
  case __NR_munmap:
    unmap(args[0], VG_PGROUNDUP(args[1]));
    remove_anonymous(args[0], VG_PGROUNDUP(args[1]));
    break;
  case __NR_mremap:
    remap(args[0], VG_PGROUNDUP(args[1]), result, VG_PGROUNDUP(args[2]));
    move_anonymous(args[0], VG_PGROUNDUP(args[1]), result, VG_PGROUNDUP(args[2]));
    break;
  case __NR_msync:
    if (args[2] & SYNC_NOW && args[1] && is_file_pm(args[0], args[1])) after_msync(args[0], args[1]);
    break;
  case __NR_fsync:
  case __NR_fdatasync:
    file_synced(args[0]);
    break;
  case __NR_write:
  case __NR_writev:
    after_write(args[0], -1, result);
    break;
  case __NR_pwrite64:
  case __NR_pwritev:
  case __NR_pwritev2:
    after_write(args[0], args[3], result);
    break;
  case __NR_ftruncate:
    file_resized(args[0]);
    break;
  case __NR_fallocate:
    file_changed(args[0], args[2], args[1] & ~KEEP_SIZE ? args[2] + args[3] : 0);
    break;
  case __NR_futex:
    if (is_own_futex(args, VKI_FUTEX_WAIT, VKI_FUTEX_WAIT_BITSET)) sync_edge(ACQUIRE, args[0]);
    if (is_own_futex(args, VKI_FUTEX_LOCK_PI, VKI_FUTEX_TRYLOCK_PI)) acquire_word(args[0]);
    break;
  case __NR_clone:
  case __NR_fork:
  case __NR_vfork:
    if (result && number == __NR_clone && args[0] & VKI_CLONE_THREAD) await_thread(result);
    else if (result) write_note(NOTE_FORKED, result, 0, "");
    break;
  }
}

void after_syscall(ThreadId tid, UInt number, UWord *args, UInt count, SysRes result) {
  switch_to(tid);
  running->ready_since = turn;
  if (number == __NR_mmap) {
    restore_arguments();
    after_mapping_file();
  }
  if (!sr_isError(result)) after_success(number, args, sr_Res(result));
  else if (number == __NR_execve || number == __NR_execveat) write_note(NOTE_CONTINUING, 0, 0, "");
  if (options.file_log && !sr_isError(result)) log_file_access(number, args, sr_Res(result));
}
