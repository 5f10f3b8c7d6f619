extends: optane-100
description: TU Munich's Xeon Gold 6212U with six Optane 100 DIMMs, as used by van Renen et al. and Jandow
validation: >-
  Fitted to two figures of van Renen et al.: one thread streams 7.7 GB/s, and a persistency barrier takes about 100 ns.
  All else is optane-100, in which timed clflush, msync, deep flush and page faults are unvalidated.
sourced:
  pm.dimms: 6
# Those of r3-g1, the other host with quick non-temporal stores.
assumed:
  pm.link.writeNs: 10
  pm.writeBuffer.drainBlocks: 12
fitted:
  nonTemporal.turnaroundNs: 11.4
