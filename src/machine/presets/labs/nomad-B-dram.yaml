extends: nomad-B
description: NOMAD's platform B on DRAM
sourced:
  pm: dram
