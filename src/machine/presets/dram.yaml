extends: optane-100
description: Cascade Lake with DRAM in the place of PM, as when PM is emulated
validation: Fitted to published measurements on DRAM from two labs; `pmscope validate` shows the error.
assumed:
  pm: dram
  sharedChannel: { readNs: 3.37, writeNs: 4.15 }
