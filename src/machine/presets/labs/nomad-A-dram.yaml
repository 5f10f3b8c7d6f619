extends: nomad-A
description: NOMAD's platform A on DRAM
sourced:
  pm: dram
