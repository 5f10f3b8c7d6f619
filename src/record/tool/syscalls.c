/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The system calls that map, change or sync PM, read the clock, wake threads, or start and end processes. */
#include "stream.h"

enum { MAP_TYPE_SHARED = 1, SYNC_NOW = 4, KEEP_SIZE = 1, FUTEX_COMMAND = 0x7f };

/* Natively the clock is read in the vDSO, which Valgrind hides. Assumed: 60 instructions, and rdtscp as 60 more. */
enum { CLOCK_INSTRUCTIONS = 120 };

Bool path_of(Int fd, HChar path[VKI_PATH_MAX]) {
  HChar link[32];
  VG_(sprintf)(link, "/proc/self/fd/%d", fd);
  SSizeT length = VG_(readlink)(link, path, VKI_PATH_MAX - 1);
  path[MAX(length, 0)] = '\0';
  return length > 0;
}

/* Outside the POSIX functions that sync.c knows, a futex is the only sign of a lock. */
static Bool is_own_futex(const UWord *args, UInt plain, UInt with_bitset) {
  UInt command = args[1] & FUTEX_COMMAND;
  if (command != plain && command != with_bitset) return False;
  const Frame *frame = running->top;
  for (UInt depth = 0; depth < 8 && frame > running->frames; depth++, frame--)
    if (frame->hook > OPERATION_PART) return False;
  return True;
}

void before_syscall(ThreadId tid, UInt number, UWord *args, UInt count) {
  switch_to(tid);
  stop_spin(running);
  running->ready_since = 0;
  switch (number) {
  case __NR_mmap:
    if (!(args[3] & VKI_MAP_ANONYMOUS)) before_mapping_file(args[4]);
    break;
  case __NR_futex:
    if (is_own_futex(args, VKI_FUTEX_WAKE, VKI_FUTEX_WAKE_BITSET)) sync_edge(RELEASE, args[0]);
    break;
  case __NR_clock_gettime:
  case __NR_gettimeofday:
    instructions += CLOCK_INSTRUCTIONS;
    record_lfence(NULL);
    break;
  case __NR_exit:
  case __NR_exit_group:
    end_all_operations();
    if (number == __NR_exit_group || live_threads == 1) write_note(NOTE_EXITING, 0, 0, "");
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

static void after_success(UInt number, const UWord *args, UWord result) {
  switch (number) {
  case __NR_mmap:
    unmap(result, VG_PGROUNDUP(args[1]));
    if (args[3] & MAP_TYPE_SHARED && !(args[3] & VKI_MAP_ANONYMOUS))
      map_file(result, VG_PGROUNDUP(args[1]), args[4], args[5], (args[2] & VKI_PROT_WRITE) != 0);
    break;
  case __NR_munmap:
    unmap(args[0], VG_PGROUNDUP(args[1]));
    break;
  case __NR_mremap:
    remap(args[0], VG_PGROUNDUP(args[1]), result, VG_PGROUNDUP(args[2]));
    break;
  case __NR_msync:
    if (paused || !(args[2] & SYNC_NOW) || !args[1] || !is_pm(args[0], args[1])) break;
    record_event(MSYNC, args[0], args[1], calling_site());
    slot->msyncs++;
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
  if (!sr_isError(result)) after_success(number, args, sr_Res(result));
  else if (number == __NR_execve || number == __NR_execveat) write_note(NOTE_CONTINUING, 0, 0, "");
}
