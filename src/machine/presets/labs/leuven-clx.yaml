extends: dram
description: KU Leuven's two-socket Cascade Lake, on DRAM
sourced:
  pm: dram
