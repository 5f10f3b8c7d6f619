extends: dram
description: Cascade Lake with two NVDIMM-N modules, which are DRAM that is saved to flash when power fails
validation: Unvalidated. The timing is that of the dram preset, on two channels.
assumed:
  pm: { dimms: 2, wear.capacity: 16GiB }
