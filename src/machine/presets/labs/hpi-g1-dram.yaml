extends: hpi-g1-6
description: HPI's Cascade Lake on DRAM
sourced:
  pm: dram
