/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The way to the driver: a shared file of slots, each a batch of events as columns. src/record/slots.ts reads it.
 * Every event is in the file as soon as it happens, so not even SIGKILL loses one. */
#include "trace/stream.h"
#include "base/options.h"
#include "base/system.h"
#include "base/thread.h"

/* Valgrind's core has these, though its headers for tools do not. */
extern Int VG_(safe_fd)(Int fd);
extern SysRes VG_(am_shared_mmap_file_float_valgrind)(SizeT length, UInt protection, Int fd, Off64T offset);

Slot *slot;
ULong batch_number;
static Slot *slots;
static Int connection;
static UInt unread_slots;

static void require(Bool succeeded, const HChar *action) {
  if (succeeded) return;
  VG_(printf)("pmscope: the recorder cannot %s\n", action);
  VG_(exit)(2);
}

static void send_to_driver(const void *bytes, Long size) {
  require(system_call(__NR_sendto, connection, (UWord)bytes, size, VKI_MSG_NOSIGNAL) == size, "reach pmscope");
}

static void start_slot(void) {
  slot = &slots[batch_number++ % SLOT_COUNT];
  slot->rows = slot->note_bytes = slot->pm_accesses = slot->fences = slot->msyncs = 0;
  __asm__ volatile("" ::: "memory");
  slot->sequence = batch_number;
}

/* Returns the number that, with the process id, names the file: exec keeps the id. */
static UInt map_slots(void) {
  HChar path[VKI_PATH_MAX];
  Long fd = -VKI_EEXIST;
  UInt attempt = 0;
  while (fd == -VKI_EEXIST) {
    VG_(snprintf)(path, sizeof path, "%s/slots-%d-%u", options.folder, VG_(getpid)(), ++attempt);
    fd = system_call(__NR_open, (UWord)path, VKI_O_RDWR | VKI_O_CREAT | VKI_O_EXCL, 0600, 0);
  }
  SizeT bytes = SLOT_COUNT * sizeof(Slot);
  Long reserved = system_call(__NR_fallocate, fd, 0, 0, bytes);
  require(reserved != -VKI_ENOSPC && system_call(__NR_ftruncate, fd, bytes, 0, 0) == 0, "write to the temporary folder");
  SysRes mapped = VG_(am_shared_mmap_file_float_valgrind)(bytes, VKI_PROT_READ | VKI_PROT_WRITE, fd, 0);
  require(!sr_isError(mapped), "map its buffer");
  VG_(close)(fd);
  slots = (Slot *)sr_Res(mapped);
  return attempt;
}

/* A forked child calls this again, and leaves its parent's stream. */
void open_stream(void) {
  if (slots) {
    VG_(am_munmap_valgrind)((Addr)slots, VG_PGROUNDUP(SLOT_COUNT * sizeof(Slot)));
    VG_(close)(connection);
  }
  UInt greeting[] = {VG_(getpid)(), map_slots(), sizeof(Slot)};
  struct vki_sockaddr_un address = {.sun_family = VKI_AF_UNIX};
  VG_(snprintf)(address.sun_path, sizeof address.sun_path, "%s/socket", options.folder);
  Long fd = system_call(__NR_socket, VKI_AF_UNIX, VKI_SOCK_STREAM, 0, 0);
  require(system_call(__NR_connect, fd, (UWord)&address, sizeof address, 0) == 0, "reach pmscope");
  connection = VG_(safe_fd)(fd);
  batch_number = unread_slots = 0;
  start_slot();
  send_to_driver(greeting, sizeof greeting);
}

/* A byte to the driver says that a slot is full, and a byte back that one has been read. */
void next_slot(void) {
  UChar bytes[SLOT_COUNT] = {0};
  send_to_driver(bytes, 1);
  if (++unread_slots == SLOT_COUNT) {
    Long freed = system_call(__NR_read, connection, (UWord)bytes, sizeof bytes, 0);
    require(freed > 0, "reach pmscope");
    unread_slots -= freed;
  }
  start_slot();
}

void write_note(NoteType type, UInt first, UInt second, const HChar *text) {
  UInt length = MIN(VG_(strlen)(text), LONGEST_NOTE);
  UInt header[] = {type, first, second, length};
  if (slot->note_bytes + sizeof header + length > NOTE_BYTES) next_slot();
  VG_(memcpy)(slot->notes + slot->note_bytes, header, sizeof header);
  VG_(memcpy)(slot->notes + slot->note_bytes + sizeof header, text, length);
  __asm__ volatile("" ::: "memory");
  slot->note_bytes += sizeof header + length;
}

void split_long_gap(ULong before) {
  while (before - running->accounted > 0xffffffffULL) {
    ULong reached = running->accounted + 0xffffffffULL;
    commit_row(open_row(COMPUTE, 0, 0, 0, reached, reached));
  }
}

void set_wide_value(UInt row, const void *bytes, UInt size) {
  slot->value[row] = 0;
  if (size <= 8) {
    VG_(memcpy)(&slot->value[row], bytes, size);
    return;
  }
  UChar *target = slot->data + slot->data_offsets[row];
  UInt done = 0;
  for (; done + 8 <= size; done += 8) *(ULong *)(target + done) = *(const ULong *)((const UChar *)bytes + done);
  for (; done < size; done++) target[done] = ((const UChar *)bytes)[done];
  slot->data_offsets[row + 1] = slot->data_offsets[row] + size;
}

void record_event(Kind kind, Addr address, SizeT size, UInt site) {
  skip_paused_instructions();
  running->progress++;
  commit_row(open_row(kind, address, size, site, instructions, instructions));
}

void record_remaining_instructions(void) {
  if (!paused && instructions > running->accounted) record_event(COMPUTE, 0, 0, 0);
}
