extends: optane-100
description: range3's Cascade Lake with six Optane 100 DIMMs
sourced:
  pm.dimms: 6
fitted:
  cpu.ownershipRequests: 9
  flush.latencyNs: 82.2
  flush.turnaroundNs: 31.2
  nonTemporal.turnaroundNs: 16.5
  pm.link.writeNs: 10.4
  pm.writeBuffer.drainBlocks: 12
