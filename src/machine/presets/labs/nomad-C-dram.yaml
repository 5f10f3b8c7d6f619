extends: nomad-C
description: NOMAD's platform C on DRAM
sourced:
  pm: dram
