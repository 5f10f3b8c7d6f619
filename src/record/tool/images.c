/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records the contents of PM that no store in the trace accounts for. */
#include "stream.h"

enum { CHUNK_BYTES = 64 * PAGE_BYTES };

static Bool is_zero(const UChar *bytes, SizeT size) {
  SizeT done = 0;
  for (; done + 8 <= size; done += 8)
    if (*(const ULong *)(bytes + done)) return False;
  for (; done < size; done++)
    if (bytes[done]) return False;
  return True;
}

static void record_pages(Addr address, const UChar *bytes, SizeT length, Bool with_zeros) {
  if (paused) running->accounted = instructions;
  for (SizeT done = 0, size; done < length; done += size) {
    size = MIN(length - done, PAGE_BYTES - (address + done) % PAGE_BYTES);
    Bool zero = is_zero(bytes + done, size);
    if (zero && !with_zeros) continue;
    UInt row = open_row(IMAGE, address + done, size, 0, instructions, instructions);
    if (!zero) set_wide_value(row, bytes + done, size);
    commit_row(row);
  }
}

/* Reading the file skips its holes, and works whatever the mapping's protection. `fd` is the program's own. */
void record_file_image(Addr address, SizeT length, Int fd, ULong offset) {
  static UChar chunk[CHUNK_BYTES] __attribute__((aligned(PAGE_BYTES))); /* aligned for O_DIRECT */
  Off64T position = VG_(lseek)(fd, 0, VKI_SEEK_CUR);
  for (ULong at = offset, end = offset + length; at < end;) {
    Long data = system_call(__NR_lseek, fd, at, SEEK_TO_DATA, 0);
    if (data == -VKI_ENXIO || (data >= 0 && (ULong)data >= end)) break;
    if (data >= 0) at = data;
    ULong page = VG_PGROUNDDN(at);
    Long got = system_call(__NR_pread64, fd, (UWord)chunk, sizeof chunk, page);
    if (got < 0) record_memory_image(address + at - offset, end - at, False);
    if (got <= (Long)(at - page)) break;
    ULong reached = MIN(end, page + got);
    record_pages(address + at - offset, chunk + (at - page), reached - at, False);
    at = reached;
  }
  VG_(lseek)(fd, position, VKI_SEEK_SET);
}

/* The kernel does the copying, so a page that is protected or past the end of its file is skipped, not fatal. */
void record_memory_image(Addr address, SizeT length, Bool with_zeros) {
  static UChar page[PAGE_BYTES];
  Int ends[2];
  if (!options.values || VG_(pipe)(ends) != 0) return;
  for (Addr end = address + length, next; address < end; address = next) {
    next = MIN(end, VG_PGROUNDDN(address) + PAGE_BYTES);
    Int copied = VG_(write)(ends[1], (const void *)address, next - address);
    if (copied > 0 && VG_(read)(ends[0], page, copied) == copied) record_pages(address, page, copied, with_zeros);
  }
  VG_(close)(ends[0]);
  VG_(close)(ends[1]);
}
