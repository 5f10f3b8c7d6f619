extends: optane-100
description: range3's Cascade Lake with six Optane 100 DIMMs
sourced:
  pm.dimms: 6
fitted:
  flush.latencyNs: 58
  flush.turnaroundNs: 30
  nonTemporal.turnaroundNs: 16
  pm.link.writeNs: 8
  pm.writeBuffer.drainBlocks: 12
  cpu.ownershipRequests: 10
