extends: optane-100
description: UCSD's Xeon Platinum 8260 with six Optane 100 DIMMs
sourced:
  pm.dimms: 6
fitted:
  cpu.fencesBypassed: 3
  flush.latencyNs: 58
  flush.turnaroundNs: 42
  nonTemporal.turnaroundNs: 87
  pm.media.writeNs: 108
  cpu.ownershipRequests: 6
