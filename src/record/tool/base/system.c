/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the tool asks of the kernel and of Valgrind's core for itself. */
#include "base/system.h"

/* Valgrind's core has this, though its headers for tools do not. */
extern void VG_(discard_translations)(Addr start, ULong length, const HChar *who);

Long system_call6(UWord number, UWord a, UWord b, UWord c, UWord d, UWord e, UWord f) {
  register UWord r10 __asm__("r10") = d, r8 __asm__("r8") = e, r9 __asm__("r9") = f;
  Long result;
  do {
    __asm__ volatile("syscall"
                     : "=a"(result)
                     : "a"(number), "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
                     : "rcx", "r11", "memory");
  } while (result == -VKI_EINTR);
  return result;
}

Bool path_of(Int fd, HChar path[VKI_PATH_MAX]) {
  HChar link[32];
  VG_(sprintf)(link, "/proc/self/fd/%d", fd);
  SSizeT length = VG_(readlink)(link, path, VKI_PATH_MAX - 1);
  path[MAX(length, 0)] = '\0';
  return length > 0;
}

void read_name(HChar name[LONGEST_NAME + 1], Addr text) {
  UInt length = 0;
  for (; length < LONGEST_NAME; length++) {
    Bool new_page = length == 0 || (text + length) % PAGE_BYTES == 0;
    if (new_page && !VG_(am_is_valid_for_client)(text + length, 1, VKI_PROT_READ)) break;
    if (!(name[length] = ((const HChar *)text)[length])) break;
  }
  name[length] = '\0';
}

void translate_again(void) {
  VG_(discard_translations)(0, 1ULL << 47, "pmscope");
}
