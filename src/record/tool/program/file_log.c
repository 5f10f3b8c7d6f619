/* SPDX-License-Identifier: GPL-2.0-or-later */
/* With --file-log, shows every way that a program can learn or change a file's contents besides its own loads and
 * stores in PM. src/analysis/crash needs that to know all that a recovery depends on.
 * A line is `r` or `w`, an inode, an offset and a length; or `?` for input and output that cannot be followed. */
#include "program/file_log.h"
#include "base/options.h"
#include "base/system.h"
#include "memory/mappings.h"
#include "threads/turns.h"
#include "trace/stream.h"

enum { CLONE_FILE = 0x40049409, IO_URING_SETUP = 425 };
#define WHOLE_FILE (1ULL << 52)

/* Opened for each line, so that the program meets no descriptor of ours. All processes append to the one file. */
static void append(const HChar *line) {
  Int fd = VG_(fd_open)(options.file_log, VKI_O_WRONLY | VKI_O_CREAT | VKI_O_APPEND, 0600);
  Int length = VG_(strlen)(line);
  tl_assert2(fd >= 0 && VG_(write)(fd, line, length) == length, "cannot write the file log");
  VG_(close)(fd);
}

/* A negative offset means that the access ended at the file's present position. */
static void log_range(HChar verb, Int fd, Long offset, ULong length) {
  struct vg_stat status;
  HChar line[80];
  if (length == 0 || VG_(fstat)(fd, &status) != 0 || !VKI_S_ISREG(status.mode)) return;
  if (offset < 0) offset = VG_(lseek)(fd, 0, VKI_SEEK_CUR) - length;
  VG_(sprintf)(line, "%c %llu %lld %llu\n", verb, status.ino, offset, length);
  append(line);
}

static void log_copy(Int from, Int to) {
  log_range('r', from, 0, WHOLE_FILE);
  log_range('w', to, 0, WHOLE_FILE);
}

/* What a private mapping grows to is unknown, so it counts to the end of the file. */
static void log_mapping(const UWord *args, Addr start) {
  if (args[3] & VKI_MAP_ANONYMOUS || find_pm(start, 1)) return;
  log_range('r', args[4], args[5], WHOLE_FILE);
  if (args[3] & VKI_MAP_SHARED) log_range('w', args[4], args[5], WHOLE_FILE);
}

void log_file_access(UInt number, const UWord *args, UWord result) {
  switch (number) {
  case __NR_read:
  case __NR_readv:
    log_range('r', args[0], -1, result);
    break;
  case __NR_pread64:
  case __NR_preadv:
  case __NR_preadv2:
    log_range('r', args[0], args[3], result);
    break;
  case __NR_write:
  case __NR_writev:
  case __NR_pwrite64:
  case __NR_pwritev:
  case __NR_pwritev2:
    log_range('w', args[0], 0, WHOLE_FILE);
    break;
  case __NR_lseek:
    if (args[2] >= SEEK_TO_DATA) log_range('r', args[0], 0, WHOLE_FILE);
    break;
  case __NR_mmap:
    log_mapping(args, result);
    break;
  case __NR_sendfile:
    log_copy(args[1], args[0]);
    break;
  case __NR_splice:
  case __NR_copy_file_range:
    log_copy(args[0], args[2]);
    break;
  case __NR_ioctl:
    if ((UInt)args[1] == CLONE_FILE) log_copy(args[2], args[0]);
    else log_range('r', args[0], 0, WHOLE_FILE);
    break;
  case __NR_io_submit:
  case IO_URING_SETUP:
    append("?\n");
    break;
  }
}

/* The kernel reads PM for the program, as when it is given to write(). */
static void on_kernel_read(CorePart part, ThreadId tid, const HChar *what, Addr address, SizeT size) {
  if (size == 0 || !find_pm(address, size)) return;
  switch_to(tid);
  for (SizeT done = 0; done < size; done += PAGE_BYTES) {
    if (find_pm(address + done, PAGE_BYTES)) record_event(LOAD, address + done, MIN(size - done, PAGE_BYTES), 0);
  }
  slot->pm_accesses++;
}

static void on_kernel_read_text(CorePart part, ThreadId tid, const HChar *what, Addr text) {
  on_kernel_read(part, tid, what, text, VKI_PATH_MAX);
}

void start_file_log(void) {
  append("");
  VG_(track_pre_mem_read)(on_kernel_read);
  VG_(track_pre_mem_read_asciiz)(on_kernel_read_text);
}
