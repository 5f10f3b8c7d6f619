/** The memory under test. Its region starts earlier, to leave room for negative offsets. */
export const TESTED_BASE = 2 ** 44;
export const TESTED_BYTES = 2 ** 49;
/** The part of the memory under test that the threads of `beside=` use. */
export const NEIGHBOURS_BASE = 2 ** 48;
/** DRAM for the benchmark's own data. */
export const PRIVATE_BASE = 2 ** 40;
