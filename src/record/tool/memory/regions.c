/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Follows the shared file mappings that count as PM, and what the trace knows of each file's contents. */
#include "memory/regions.h"
#include "base/options.h"
#include "base/system.h"
#include "base/thread.h"
#include "memory/faults.h"
#include "memory/heap_bytes.h"
#include "memory/mappings.h"
#include "memory/objects.h"
#include "memory/shortcuts.h"
#include "memory/skipped.h"
#include "trace/images.h"
#include "trace/sites.h"
#include "trace/stream.h"
#include "trace/window.h"

typedef enum { UNSEEN, CURRENT, OUTDATED } Knowledge;

typedef struct File {
  struct File *next;
  const HChar *path;
  struct vg_stat status; /* as last seen */
  UInt label;
  SizeT mapped_bytes;
  RangeMap *known; /* Knowledge by offset */
  UInt touched;    /* a set of pages: see faults.c */
} File;

static File *files;

static void outdate(File *file, UWord from, UWord last) {
  for (UWord start, end = 0, knowledge; from <= last && end != ~0UL; from = end + 1) {
    VG_(lookupRangeMap)(&start, &end, &knowledge, file->known, from);
    if (knowledge == CURRENT) VG_(bindRangeMap)(file->known, from, MIN(end, last), OUTDATED);
  }
}

/* Records whatever the trace does not know yet of a mapped range. Without `fd`, it is read from memory. */
static void record_contents(Addr start, SizeT length, const Mapping *mapping, Int fd) {
  File *file = mapping->file;
  UWord from = start - mapping->origin, last = from + length - 1;
  for (UWord first, end, knowledge; options.values && from <= last; from = end + 1) {
    VG_(lookupRangeMap)(&first, &end, &knowledge, file->known, from);
    end = MIN(end, last);
    if (knowledge == CURRENT) continue;
    VG_(bindRangeMap)(file->known, from, end, CURRENT);
    Addr address = mapping->origin + from;
    Bool regular = VKI_S_ISREG(file->status.mode);
    SizeT size = end + 1 - from, in_file = regular ? MIN(size, MAX(file->status.size, (Long)from) - from) : size;
    if (knowledge == OUTDATED) record_event(IMAGE, address, size, 0);
    if (fd >= 0 && regular) record_file_image(address, size, fd, from);
    else record_memory_image(address, in_file, False);
  }
}

static void record_region(Addr start, SizeT length, const Mapping *mapping, Int fd) {
  skip_paused_instructions();
  UInt row = open_row(REGION, start, length, calling_site(), instructions, instructions);
  slot->value[row] = start - mapping->origin;
  slot->label[row] = mapping->file->label;
  commit_row(row);
  record_contents(start, length, mapping, fd);
}

static void add_mapping(Addr start, SizeT length, File *file, ULong offset, PageTable *pages, Int fd) {
  Mapping *mapping = NEW(Mapping);
  *mapping = (Mapping){file, start - offset, pages};
  file->mapped_bytes += length;
  bind_mapping(start, length, mapping);
  forget_recent_pages();
  check_new_pm(start, length);
  record_region(start, length, mapping, fd);
}

static Bool is_same_file(const struct vg_stat *a, const struct vg_stat *b) {
  return a->dev == b->dev && a->ino == b->ino;
}

static File *known_file(Int fd, struct vg_stat *status) {
  File *file = VG_(fstat)(fd, status) == 0 ? files : NULL;
  while (file && !is_same_file(&file->status, status)) file = file->next;
  return file;
}

/* Looks at the file by its path. Says whether that still names it. */
static Bool refresh_status(File *file) {
  struct vg_stat status;
  if (sr_isError(VG_(stat)(file->path, &status)) || !is_same_file(&status, &file->status)) return False;
  file->status = status;
  return True;
}

static Bool counts_as_pm(const HChar *path, const struct vg_stat *status, Bool writable) {
  if (!VKI_S_ISREG(status->mode) && !VG_(string_match)("/dev/dax*", path)) return False;
  Word globs = VG_(sizeXA)(options.pm_globs);
  for (Word i = 0; i < globs; i++)
    if (VG_(string_match)(*(const HChar **)VG_(indexXA)(options.pm_globs, i), path)) return True;
  if (globs) write_note(NOTE_IGNORED_FILE, 0, 0, path);
  /* The C library maps its own caches shared and read-only. */
  return !globs && (writable || !(VG_(string_match)("/usr/lib*", path) || VG_(string_match)("*/nscd/*", path)));
}

void map_file(Addr start, SizeT length, Int fd, ULong offset, Bool writable) {
  HChar path[VKI_PATH_MAX];
  struct vg_stat status = {0};
  File *file = known_file(fd, &status);
  if (!path_of(fd, path) || !counts_as_pm(path, &status, writable)) return;
  /* An unmapped file's inode may have gone to a new file since. */
  if (file && !file->mapped_bytes && VG_(strcmp)(file->path, path) != 0 && !refresh_status(file)) file = NULL;
  if (!file) {
    file = NEW(File);
    *file = (File){files, VG_(strdup)("pmscope", path), status, region_label(path), 0, NEW_RANGE_MAP(), new_page_set()};
    files = file;
  }
  const struct vg_stat *seen = &file->status;
  Bool changed = seen->mtime != status.mtime || seen->mtime_nsec != status.mtime_nsec || seen->size != status.size;
  if (!file->mapped_bytes && changed) outdate(file, 0, ~0UL);
  file->status = status;
  add_mapping(start, length, file, offset, new_page_table(fd, offset, length, file->touched), fd);
}

static void refresh_mappings(const File *file) {
  FOR_EACH_RANGE(range)
    if (range.mapping->file == file) record_contents(range.first, range.last + 1 - range.first, range.mapping, -1);
}

void unmap(Addr start, SizeT length) {
  Range range;
  for (Addr end = start + length; start < end && next_range(&range, start) && range.first < end;) {
    Addr from = MAX(start, range.first), to = MIN(end, range.last + 1), origin = range.mapping->origin;
    File *file = range.mapping->file;
    record_event(UNMAP, from, to - from, calling_site());
    forget_pool_objects(from, to - from);
    if (paused) outdate(file, from - origin, to - origin - 1); /* it may hold skipped stores */
    file->mapped_bytes -= to - from;
    if (!file->mapped_bytes && !refresh_status(file)) file->status.ino = 0;
    bind_mapping(from, to - from, NULL);
    cover_with_heap(from, to - from);
    if (paused && !is_window_over()) refresh_mappings(file);
    start = to;
  }
}

void remap(Addr old_start, SizeT old_length, Addr start, SizeT length) {
  Range range;
  Mapping old = next_range(&range, old_start) && range.first <= old_start ? *range.mapping : (Mapping){NULL, 0};
  if (old.file) old.file->mapped_bytes++; /* it stays mapped throughout */
  unmap(old_start, old_length);
  unmap(start, length);
  if (!old.file) return;
  old.file->mapped_bytes--;
  refresh_status(old.file);
  add_mapping(start, length, old.file, old_start - old.origin, old.pages, -1);
}

/* The program has changed the bytes [from, to) of a file other than through a mapping. */
void file_changed(Int fd, ULong from, ULong to) {
  struct vg_stat status;
  File *file = files ? known_file(fd, &status) : NULL;
  if (!file) return;
  file->status = status;
  if (!file->mapped_bytes) outdate(file, 0, ~0UL);
  else if (from < to) outdate(file, from, to - 1);
  refresh_mappings(file);
}

void file_resized(Int fd) {
  struct vg_stat status;
  const File *file = files ? known_file(fd, &status) : NULL;
  if (file) file_changed(fd, status.size, file->status.size);
}

/* fsync writes back a file's mapped pages just as msync does. */
void file_synced(Int fd) {
  struct vg_stat status;
  const File *file = files ? known_file(fd, &status) : NULL;
  FOR_EACH_RANGE(range) {
    if (range.mapping->file != file) continue;
    if (paused) skip_sync(range.first, range.last + 1 - range.first);
    else record_event(MSYNC, range.first, range.last + 1 - range.first, calling_site());
  }
}

/* For a forked child's trace. It holds no record locks yet, so closing a descriptor drops none. */
void repeat_regions(void) {
  for (File *file = files; file; file = file->next) VG_(bindRangeMap)(file->known, 0, ~0UL, UNSEEN);
  forget_recent_pages();
  FOR_EACH_RANGE(range) {
    Mapping *mapping = range.mapping;
    Int fd = refresh_status(mapping->file) ? VG_(fd_open)(mapping->file->path, VKI_O_RDONLY, 0) : -1;
    /* Linux does not copy the page table of a shared mapping. */
    mapping->pages = new_page_table(fd, 0, range.last + 1 - mapping->origin, mapping->file->touched);
    record_region(range.first, range.last + 1 - range.first, mapping, fd);
    if (fd >= 0) VG_(close)(fd);
  }
}
