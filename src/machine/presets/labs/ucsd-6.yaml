extends: optane-100
description: UCSD's Xeon Platinum 8260 with six Optane 100 DIMMs
sourced:
  pm.dimms: 6
fitted:
  cpu.ownershipRequests: 7
  cpu.fencesBypassed: 3
  flush.latencyNs: 57.9
  flush.turnaroundNs: 39.6
  nonTemporal.turnaroundNs: 88.6
  pm.media.writeNs: 110
