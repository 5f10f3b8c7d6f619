/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads just enough of an x86-64 instruction to classify it, and to find the address that a flush names. */
#include "translate/decode.h"
#include "threads/locks.h"
#include "translate/ir.h"

enum { FS_PREFIX = 0x64, GS_PREFIX = 0x65 };

static Bool is_streaming_opcode(UChar opcode) {
  return opcode == 0x2b || opcode == 0xe7 || opcode == 0xf7; /* movntps/pd, movntq/dq, maskmovq/dqu */
}

/* `code` follows the 0F byte. */
static void classify_two_byte(Instruction *instruction, const UChar *code, Bool operand_size, Bool repeat) {
  if (is_streaming_opcode(code[0]) || code[0] == 0xc3) instruction->class = STREAMS;
  if (code[0] == 0xa2) instruction->class = IDENTIFIES_CPU;
  if (code[0] == 0xae && code[1] >> 3 == 0x1d && !repeat) instruction->class = ORDERS_LOADS;
  if (code[0] == 0x01 && code[1] == 0xf9) instruction->class = READS_TIME_IN_ORDER; /* rdtscp */
  if (code[0] == 0x31) instruction->class = READS_TIME;
  if (code[0] == 0x01 && code[1] == 0xd5) instruction->class = ENDS_TRANSACTION;
  if (code[0] == 0x01 && code[1] == 0xd6) instruction->class = TESTS_TRANSACTION;
  if (code[0] == 0xae && code[1] == 0xf8 && operand_size && !repeat) instruction->class = COMMITS;
  instruction->operand = code + 1;
  if (code[0] == 0x38 && !repeat && code[1] == (operand_size ? 0xf8 : 0xf9) && code[2] >> 6 != 3) {
    instruction->class = operand_size ? MOVES_LINE : MOVES_WORD;
    instruction->operand = code + 2;
  }
  if (code[0] != 0xae && code[0] != 0x18 && code[0] != 0x0d) return;
  UInt extension = code[1] >> 3 & 7;
  Bool in_memory = code[1] >> 6 != 3;
  if (code[0] != 0xae) {
    if (in_memory && extension < 4) instruction->class = PREFETCHES;
    instruction->kind = PREFETCH;
  } else if (repeat || extension < 6) {
    return;
  } else if (!in_memory && !operand_size) {
    instruction->class = FENCES;
    instruction->kind = extension == 7 ? SFENCE : MFENCE;
  } else if (in_memory && (operand_size || extension == 7)) {
    instruction->class = FLUSHES;
    instruction->kind = !operand_size ? CLFLUSH : extension == 7 ? CLFLUSHOPT : CLWB;
  }
}

static Atomic atomic_at(const UChar *code) {
  static const Atomic ARITHMETIC[] = {ADDS, SETS_BITS, ADDS, ADDS, CLEARS_BITS, ADDS, SETS_BITS, ADDS};
  if (code[0] == 0x86 || code[0] == 0x87) return EXCHANGES;
  if (code[0] < 0x38 && code[0] != 0x0f) return ARITHMETIC[code[0] >> 3];
  if (code[0] >= 0x80 && code[0] <= 0x83) return ARITHMETIC[code[1] >> 3 & 7];
  if (code[0] != 0x0f) return ADDS;
  if (code[1] == 0xc0 || code[1] == 0xc1) return FETCHES_AND_ADDS;
  if (code[1] == 0xb0 || code[1] == 0xb1 || code[1] == 0xc7) return COMPARES;
  return code[1] == 0xb3 || (code[1] == 0xba && (code[2] >> 3 & 7) == 6) ? CLEARS_BITS : SETS_BITS; /* btr; bts, btc */
}

Instruction decode(Addr pc) {
  Instruction instruction = {PLAIN};
  const UChar *code = (const UChar *)pc;
  Bool operand_size = False, repeat = False, lock = False;
  for (; (Addr)code - pc < 14; code++) {
    if ((*code & 0xf0) == 0x40) {
      instruction.rex = *code;
      continue;
    }
    if (*code == 0x66) operand_size = True;
    else if (*code == 0x67) instruction.short_address = True;
    else if (*code == 0xf0) lock = True;
    else if (*code == 0xf2 || *code == 0xf3) repeat = True;
    else if (*code == FS_PREFIX || *code == GS_PREFIX) instruction.segment = *code;
    else if (*code != 0x26 && *code != 0x2e && *code != 0x36 && *code != 0x3e) break;
    instruction.rex = 0; /* REX counts only as the last prefix */
  }
  Bool exchanges_memory = (*code == 0x86 || *code == 0x87) && code[1] >> 6 != 3;
  Bool is_string = *code >= 0xa4 && *code <= 0xaf && *code != 0xa8 && *code != 0xa9;
  instruction.operand = code + 1;
  if (lock || exchanges_memory) instruction.class = LOCKED, instruction.atomic = atomic_at(code);
  else if (*code == 0xc7 && code[1] == 0xf8 && !operand_size) instruction.class = BEGINS_TRANSACTION;
  else if (*code == 0xc6 && code[1] == 0xf8) instruction.class = ABORTS_TRANSACTION;
  else if (*code == 0x0f) classify_two_byte(&instruction, code + 1, operand_size, repeat);
  else if (*code == 0xc5 && is_streaming_opcode(code[2])) instruction.class = STREAMS;
  else if (*code == 0xc4 && (code[1] & 31) == 1 && is_streaming_opcode(code[3])) instruction.class = STREAMS;
  else if (repeat && is_string) instruction.class = *code & 1 ? REPEATS_WORDS : REPEATS_BYTES;
  else if (repeat && *code == 0x90) instruction.class = PAUSES;
  return instruction;
}

static IRExpr *use_register(Operand *operand, Int number) {
  operand->registers[operand->register_count++] = register_offset(number);
  return get_register(number);
}

Operand memory_operand(const Instruction *instruction) {
  const UChar *code = instruction->operand;
  UInt mode = *code >> 6, base = *code++ & 7;
  Bool scaled = base == 4;
  Operand operand = {0};
  IRExpr *address = word(0);
  if (scaled) {
    UInt index = (*code >> 3 & 7) | (instruction->rex & REX_X ? 8 : 0);
    if (index != RSP) address = binary(Iop_Shl64, use_register(&operand, index), IRExpr_Const(IRConst_U8(*code >> 6)));
    base = *code++ & 7;
  }
  Bool has_base = mode != 0 || base != 5;
  if (has_base) address = binary(Iop_Add64, address, use_register(&operand, base | (instruction->rex & REX_B ? 8 : 0)));
  UInt displacement_bytes = mode == 1 ? 1 : mode == 2 || !has_base ? 4 : 0;
  Long displacement = displacement_bytes == 1 ? *(const Char *)code : displacement_bytes ? *(const Int *)code : 0;
  operand.next = (Addr)code + displacement_bytes;
  address = binary(Iop_Add64, address, word(displacement + (has_base || scaled ? 0 : operand.next)));
  if (instruction->short_address) address = binary(Iop_And64, address, word(0xffffffff));
  Int segment = instruction->segment == FS_PREFIX ? GUEST(guest_FS_CONST) : GUEST(guest_GS_CONST);
  if (instruction->segment) address = binary(Iop_Add64, address, temporary(IRExpr_Get(segment, Ity_I64)));
  operand.address = address;
  return operand;
}
