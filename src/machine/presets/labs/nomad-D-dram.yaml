extends: nomad-D
description: NOMAD's platform D on DRAM
sourced:
  pm: dram
