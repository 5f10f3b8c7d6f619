extends: hpi-g2
description: HPI's Ice Lake on DRAM
sourced:
  pm: dram
