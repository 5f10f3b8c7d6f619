extends: ucsd-6
description: UCSD's host on DRAM
sourced:
  pm: dram
