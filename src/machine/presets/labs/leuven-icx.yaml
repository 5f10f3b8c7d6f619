extends: optane-200
description: KU Leuven's two-socket Ice Lake, on DRAM
# Set from the one published latency, so validating against it proves nothing.
assumed:
  dram.readNs: 71
sourced:
  pm: dram
