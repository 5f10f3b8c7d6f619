extends: optane-200
description: KU Leuven's two-socket Ice Lake, on DRAM
sourced:
  pm: dram
