/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records the contents of PM that no store in the trace accounts for. */
#include "trace/images.h"
#include "base/options.h"
#include "base/system.h"
#include "base/thread.h"
#include "trace/stream.h"

enum { CHUNK_BYTES = 64 * PAGE_BYTES };

/* A device, or a file that cannot be asked, has data everywhere. `fd` is the program's own. */
XArray *find_data(Int fd, ULong at, ULong end) {
  XArray *data = NEW_LIST(Extent);
  Off64T position = VG_(lseek)(fd, 0, VKI_SEEK_CUR);
  while (at < end) {
    Long from = system_call(__NR_lseek, fd, at, SEEK_TO_DATA, 0);
    if (from == -VKI_ENXIO) break;
    Long to = from < 0 ? -1 : system_call(__NR_lseek, fd, from, SEEK_TO_HOLE, 0);
    Extent extent = from >= (Long)at && to > from ? (Extent){from, to} : (Extent){at, ~0ULL};
    VG_(addToXA)(data, &extent);
    at = extent.to;
  }
  VG_(lseek)(fd, position, VKI_SEEK_SET);
  return data;
}

static Bool is_zero(const UChar *bytes, SizeT size) {
  SizeT done = 0;
  for (; done + 8 <= size; done += 8)
    if (*(const ULong *)(bytes + done)) return False;
  for (; done < size; done++)
    if (bytes[done]) return False;
  return True;
}

static void record_pages(Addr address, const UChar *bytes, SizeT length, Bool with_zeros) {
  skip_paused_instructions();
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
  /* All extents are found first, since space that was only reserved counts as data once read-ahead has cached it. */
  XArray *extents = find_data(fd, offset, offset + length);
  for (Word i = 0; i < VG_(sizeXA)(extents); i++) {
    const Extent *extent = VG_(indexXA)(extents, i);
    for (ULong at = extent->from, end = MIN(extent->to, offset + length), reached; at < end; at = reached) {
      ULong page = VG_PGROUNDDN(at);
      Long got = system_call(__NR_pread64, fd, (UWord)chunk, MIN(sizeof chunk, VG_PGROUNDUP(end - page)), page);
      if (got < 0) record_memory_image(address + at - offset, end - at, False);
      if (got <= (Long)(at - page)) break;
      reached = MIN(end, page + got);
      record_pages(address + at - offset, chunk + (at - page), reached - at, False);
    }
  }
  VG_(deleteXA)(extents);
}

/* The kernel does the copying, so a page that is protected or past the end of its file is skipped, not fatal. */
static void record_page_of_memory(Addr address, SizeT size, Bool with_zeros) {
  static UChar page[PAGE_BYTES];
  Int ends[2];
  struct vki_iovec to = {page, size}, from = {(void *)address, size};
  Long copied = system_call6(__NR_process_vm_readv, VG_(getpid)(), (UWord)&to, 1, (UWord)&from, 1, 0);
  /* A sandbox may forbid that call, and it cannot read device DAX. */
  if (copied < 0 && VG_(pipe)(ends) == 0) {
    copied = VG_(write)(ends[1], (const void *)address, size);
    if (copied > 0) copied = VG_(read)(ends[0], page, copied);
    VG_(close)(ends[0]);
    VG_(close)(ends[1]);
  }
  if (copied > 0) record_pages(address, page, copied, with_zeros);
}

/* Anonymous memory that has never been touched is zeros, and is not touched to find that out. */
void record_memory_image(Addr address, SizeT length, Bool with_zeros) {
  static UChar resident[1 << 16];
  for (Addr end = address + length; options.values && address < end;) {
    Addr first = VG_PGROUNDDN(address), stop = MIN(end, first + sizeof resident * PAGE_BYTES);
    const NSegment *segment = with_zeros ? NULL : VG_(am_find_nsegment)(address);
    if (segment) stop = MIN(stop, segment->end + 1);
    Bool known = segment && segment->kind == SkAnonC &&
                 system_call(__NR_mincore, first, stop - first, (UWord)resident, 0) == 0;
    for (Addr next; address < stop; address = next) {
      next = MIN(stop, VG_PGROUNDDN(address) + PAGE_BYTES);
      if (!known || resident[(address - first) / PAGE_BYTES] & 1)
        record_page_of_memory(address, next - address, with_zeros);
    }
  }
}
