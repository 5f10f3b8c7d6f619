extends: dram
description: KU Leuven's two-socket Cascade Lake, on DRAM
# Set from the one published latency, so validating against it proves nothing.
assumed:
  dram.readNs: 63
sourced:
  pm: dram
